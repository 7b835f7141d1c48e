# @package _global_
# AR-MOEA (Tian, Cheng, Zhang, Cheng and Jin, 2018) on each task alone.
# @name AR-MOEA
# @paper tian2018armoea
defaults:
  - override /population: fixed
  - override /source: none
  - override /transfer: sbx_always
  - override /variation: sbx_always
  - override /mutation: polynomial_own
  - override /selection: ar_moea
