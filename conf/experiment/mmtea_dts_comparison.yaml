# @package _global_
# MMTEA-DTS against its five baselines: Tables I to III of its paper.
runs: 30
budget: 50000
pop_size: 100

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      suite: cec17,cplx,etmo
      algo: mmtea_dts,mo_mfea_ii,mfea_akt,mo_mfea_sade,emt_et,mtea_d_dn
