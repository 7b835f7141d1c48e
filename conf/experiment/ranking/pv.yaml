# @package _global_
defaults:
  - /experiment/ranking/shared/one_objective
  - _self_
  - override /suite: pv

budget: 5000
