# @package _global_
# MO-MFEA (Gupta et al., 2017).
defaults:
  - override /population: multifactorial
  - override /source: rmp
  - override /transfer: sbx
  - override /variation: sbx
  - override /mutation: polynomial
  - override /selection: nsga2
