# @package _global_
# An elitist genetic algorithm on each task alone.
# @name GA
defaults:
  - override /population: fixed
  - override /source: none
  - override /transfer: sbx_wide
  - override /variation: sbx_wide
  - override /mutation: polynomial_wide
  - override /selection: elitist
