# @package _global_
# NNIA (Gong et al., 2008) on each task alone.
# @name NNIA
# @paper gong2008nnia
defaults:
  - override /population: fixed
  - override /source: none
  - override /transfer: sbx_mate_side
  - override /variation: sbx_mate_side
  - override /mutation: polynomial_own
  - override /selection: clonal
