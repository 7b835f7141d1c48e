# @package _global_
# MO-MFEA (Gupta et al., 2017).
# @name MO-MFEA
# @paper gupta2017momfea
defaults:
  - override /population: multifactorial
  - override /source: rmp
  - override /transfer: sbx
  - override /variation: sbx
  - override /mutation: polynomial
  - override /selection: nsga2
