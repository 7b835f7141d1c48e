# @package _global_
# NSGA-II (Deb et al., 2002) on each task alone.
# @name NSGA-II
# @paper deb2002nsga2
defaults:
  - override /population: fixed
  - override /source: none
  - override /transfer: sbx
  - override /variation: sbx
  - override /mutation: polynomial_own
  - override /selection: nsga2
