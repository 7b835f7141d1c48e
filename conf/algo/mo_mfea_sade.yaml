# @package _global_
# MO-MFEA-SADE (Liang et al., 2022).
# @name MO-MFEA-SADE
# @paper liang2022sade
defaults:
  - override /population: fixed
  - override /source: fixed_rate
  - override /transfer: subspace_alignment
  - override /variation: adaptive_de
  - override /mutation: none
  - override /selection: nsga2_each
