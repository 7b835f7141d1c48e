# @package _global_
defaults:
  - /experiment/ranking/shared/several_objectives
  - _self_
  - override /suite: cec17

budget: 5000
suite:
  shift: 1
