# @package _global_
defaults:
  - /experiment/ranking/shared/one_objective
  - _self_
  - override /suite: arm

budget: 2000
problems: [ARM20]
