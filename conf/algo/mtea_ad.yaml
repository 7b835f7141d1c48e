# @package _global_
# MTEA-AD (Wang et al., 2022), for one objective or several.
# @name MTEA-AD
# @paper wang2022mteaad
defaults:
  - override /population: fixed
  - override /source: anomaly
  - override /transfer: copy
  - override /variation: sbx
  - override /mutation: polynomial_varied
  - override /selection: nsga2
