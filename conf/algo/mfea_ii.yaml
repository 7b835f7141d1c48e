# @package _global_
# MFEA-II (Bali et al., 2020).
# @name MFEA-II
# @paper bali2020mfea2
defaults:
  - override /population: multifactorial
  - override /source: learned_rmp
  - override /transfer: sbx_wide_exchange
  - override /variation: sbx_wide
  - override /mutation: polynomial_wide
  - override /selection: elitist
