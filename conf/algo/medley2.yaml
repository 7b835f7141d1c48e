# @package _global_
# Our default. For one objective, CMA-ES whose related tasks share shapes and points, beside a small population.
# For several, a portfolio of moves under MOEA/D, whose result is an archive of the best points seen.
defaults:
  - override /population: fixed
  - override /source: medley2
  - override /transfer: medley2
  - override /variation: medley2
  - override /mutation: medley2
  - override /selection: medley2
