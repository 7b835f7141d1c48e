# @package _global_
# DDEA+NS (He, Zhou, Chen and Zhang, 2019) on each task alone.
# @name DDEA+NS
# @paper he2019ddea
defaults:
  - override /population: fixed
  - override /source: none
  - override /transfer: sbx_always
  - override /variation: sbx_always
  - override /mutation: polynomial_own
  - override /selection: ddeans
