# @package _global_
# MTEA/D-TSD (Li, Gong and Gu, 2024): MOEA/D whose subproblems lend one another their search directions.
# @name MTEA/D-TSD
# @paper li2024tsd
defaults:
  - override /population: shuffled_fifth
  - override /source: similar_directions
  - override /transfer: search_direction
  - override /variation: de_lagged
  - override /mutation: polynomial_varied_15
  - override /selection: moead_raw
