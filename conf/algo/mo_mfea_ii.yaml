# @package _global_
# MO-MFEA-II (Bali et al., 2021).
# @name MO-MFEA-II
# @paper bali2021momfea2
defaults:
  - override /population: multifactorial
  - override /source: learned_rmp
  - override /transfer: sbx_mixed
  - override /variation: sbx_mixed
  - override /mutation: polynomial
  - override /selection: nsga2
