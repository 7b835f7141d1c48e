# @package _global_
# EMT-PD's scale factor F, which is 0.01 by default. The paper's study is in a supplement that we have not seen,
# so the other values and the suite are our choice.
defaults:
  - override /suite: cec17
  - override /algo: emt_pd

runs: 30
budget: 100000
pop_size: 100
metrics: [igd, igd_rss]

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      transfer.special.noise: 0,0.001,0.01,0.1,1
