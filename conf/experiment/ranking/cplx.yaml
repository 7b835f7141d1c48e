# @package _global_
defaults:
  - /experiment/ranking/shared/several_objectives
  - _self_
  - override /suite: cplx

budget: 5000
