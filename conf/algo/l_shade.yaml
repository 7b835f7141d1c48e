# @package _global_
# L-SHADE (Tanabe and Fukunaga, 2014) on each task alone.
# @name L-SHADE
# @paper tanabe2014lshade
defaults:
  - override /population: shrinking_to_four
  - override /source: none
  - override /transfer: binomial
  - override /variation: success_history
  - override /mutation: none
  - override /selection: one_to_one
