# @package _global_
# MMTEA-DTS and its baselines training neural networks. The suite's protocol is the paper's.
defaults:
  - override /suite: rtmf

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      algo: mmtea_dts,mo_mfea_ii,mfea_akt,mo_mfea_sade,emt_et,mtea_d_dn
