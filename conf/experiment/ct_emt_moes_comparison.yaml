# @package _global_
# CT-EMT-MOES against its six baselines: Tables 2 to 7 of its paper.
runs: 20
budget: 100000
pop_size: 100
metrics: [igd_rss, hv, eps_plus]

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      suite: cec17,cplx
      algo: ct_emt_moes,nsga2,mo_mfea,mo_mfea_ii,matde,mfea_akt,mtea_ad
