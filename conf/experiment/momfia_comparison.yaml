# @package _global_
# MOMFIA against its three baselines: Table 2 of its paper.
defaults:
  - override /suite: cec17

runs: 20
budget: 100000
pop_size: 100

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      algo: momfia,mo_mfea,nsga2,nnia
