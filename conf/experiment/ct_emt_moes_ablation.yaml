# @package _global_
# CT-EMT-MOES built up from mutation alone: Tables 8 to 10 of its paper.
defaults:
  - override /suite: cec17

runs: 20
budget: 100000
pop_size: 100
metrics: [igd_rss, hv, eps_plus]

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      algo: ct_emt_moes,emt_moes,emt_moes_e,emt_moes_h,emt_moes_eh
