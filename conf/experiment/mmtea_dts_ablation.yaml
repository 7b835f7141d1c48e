# @package _global_
# MMTEA-DTS without transfer, without its selection of breeders, and with one kind of transfer each.
# The paper's supplement also has suite=cec17 and suite=etmo.
defaults:
  - override /suite: cplx

runs: 30
budget: 50000
pop_size: 100

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      algo: mmtea_dts,mmtea_dts_no_kt,mmtea_dts_no_dts,mmtea_dts_kt1,mmtea_dts_kt2,mmtea_dts_neither
