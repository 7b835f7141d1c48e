# @package _global_
# NSGA-III (Deb and Jain, 2014) on each task alone.
# @name NSGA-III
# @paper deb2014nsga3
defaults:
  - override /population: fixed
  - override /source: none
  - override /transfer: sbx_always
  - override /variation: sbx_always
  - override /mutation: polynomial_own
  - override /selection: nsga3
