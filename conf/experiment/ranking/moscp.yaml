# @package _global_
defaults:
  - /experiment/ranking/shared/several_objectives
  - _self_
  - override /suite: moscp

budget: 2000
suite:
  reference_point: [100, 60] # From the suite's own point, two tasks always score 0.
