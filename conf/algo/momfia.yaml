# @package _global_
# MOMFIA (Xu and Zhang, 2021): clonal selection, with transfer on the genes where another task is ahead.
# @name MOMFIA
# @paper xu2021momfia
defaults:
  - override /population: fixed
  - override /source: dis
  - override /transfer: sbx_mate_side
  - override /variation: sbx_mate_side
  - override /mutation: polynomial
  - override /selection: clonal
