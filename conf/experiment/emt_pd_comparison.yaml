# @package _global_
# EMT-PD against those of its baselines that we ship: Tables II and III of its paper.
runs: 30
budget: 100000
pop_size: 100
metrics: [igd, igd_rss]

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      suite: cec17,cplx
      algo: emt_pd,mo_mfea,emt_egt,nsga2,ar_moea,cmopso
