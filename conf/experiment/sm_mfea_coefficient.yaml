# @package _global_
# The coefficient of DaS, 10^-eta for eta = 0 to 4: Table III of the SM-MFEA paper, which names no suite.
defaults:
  - override /suite: cec17_10task
  - override /algo: sm_mfea_das

runs: 30
budget: 100000
pop_size: 100

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      source.coefficient: 1,0.1,0.01,0.001,0.0001
