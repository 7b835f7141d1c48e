# @package _global_
# EMT-PD with 10, 20 and 30 objectives: Table VII of its paper. The suite's protocol is the paper's.
defaults:
  - override /suite: mtmaop

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      algo: emt_pd,mo_mfea,emt_egt,nsga3,vaea,ddeans
