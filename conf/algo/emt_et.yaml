# @package _global_
# EMT/ET (Lin et al., 2021).
# @name EMT/ET
# @paper lin2021emtet
defaults:
  - override /population: fixed
  - override /source: positive_neighbours
  - override /transfer: copy_scaled
  - override /variation: sbx_either_side
  - override /mutation: polynomial_varied
  - override /selection: nsga2
