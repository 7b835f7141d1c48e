# @package _global_
# CMOPSO (Zhang, Zheng, Cheng, Qiu and Jin, 2018) on each task alone.
# @name CMOPSO
# @paper zhang2018cmopso
defaults:
  - override /population: fixed
  - override /source: none
  - override /transfer: competitive_swarm
  - override /variation: competitive_swarm
  - override /mutation: polynomial_own
  - override /selection: truncation
