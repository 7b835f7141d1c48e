# @package _global_
# MFEA (Gupta, Ong and Feng, 2016).
# @name MFEA
# @paper gupta2016mfea
defaults:
  - override /population: multifactorial
  - override /source: rmp
  - override /transfer: sbx_wide
  - override /variation: sbx_wide
  - override /mutation: polynomial_uncrossed
  - override /selection: elitist
