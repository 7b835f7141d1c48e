# @package _global_
# MTEA/D-DN (Wang et al., 2023).
# @name MTEA/D-DN
# @paper wang2023mteaddn
defaults:
  - override /population: fixed_fifth
  - override /source: dual_neighbourhood
  - override /transfer: de
  - override /variation: de_09
  - override /mutation: polynomial
  - override /selection: moead_unlimited
