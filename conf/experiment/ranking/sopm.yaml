# @package _global_
defaults:
  - /experiment/ranking/shared/several_objectives
  - _self_
  - override /suite: sopm

budget: 10000
