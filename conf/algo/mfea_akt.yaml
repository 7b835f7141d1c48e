# @package _global_
# MFEA-AKT (Zhou et al., 2021), in its multi-objective form.
# @name MFEA-AKT
# @paper zhou2021akt
defaults:
  - override /population: multifactorial
  - override /source: rmp
  - override /transfer: tagged_crossover
  - override /variation: sbx
  - override /mutation: polynomial
  - override /selection: nsga2
