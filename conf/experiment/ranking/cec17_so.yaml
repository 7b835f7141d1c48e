# @package _global_
defaults:
  - /experiment/ranking/shared/one_objective
  - _self_
  - override /suite: cec17_so

budget: 5000
suite:
  shift: 1
