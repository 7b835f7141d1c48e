# @package _global_
# One member in a breeds, for a = 5 (the default), 1 (no_dts), 3, 7 and 9.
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
      algo: mmtea_dts,mmtea_dts_no_dts,mmtea_dts_a3,mmtea_dts_a7,mmtea_dts_a9
