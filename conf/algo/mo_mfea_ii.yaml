# @package _global_
# MO-MFEA-II (Bali et al., 2021).
defaults:
  - override /population: multifactorial
  - override /source: learned_rmp
  - override /transfer: sbx_mixed
  - override /variation: sbx_mixed
  - override /mutation: polynomial
  - override /selection: nsga2
