# @package _global_
# SM-MFEA's reserved probability mu: Table II of its paper, which names no suite.
defaults:
  - override /suite: cec17_10task
  - override /algo: sm_mfea

runs: 30
budget: 100000
pop_size: 100

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      source.reserve: 0.1,0.2,0.3,0.4,0.5,0.6,0.7,0.8,0.9
