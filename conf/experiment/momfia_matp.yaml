# @package _global_
# MOMFIA on fifty tasks: Table 3 of its paper, which gives 10 members per task to momfia and mo_mfea and 50 to
# nsga2 and nnia. Each runs at both sizes here, since the size alone decides much of the result.
defaults:
  - override /suite: matp

problems: [MATP1]
runs: 20
budget: 10000

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      pop_size: 10,50
      algo: momfia,mo_mfea,nsga2,nnia
