# @package _global_
# VaEA (Xiang, Zhou, Li and Chen, 2017) on each task alone.
# @name VaEA
# @paper xiang2017vaea
defaults:
  - override /population: fixed
  - override /source: none
  - override /transfer: sbx_always
  - override /variation: sbx_always
  - override /mutation: polynomial_own
  - override /selection: vaea
