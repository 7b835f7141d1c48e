# @package _global_
# EBS (Liaw and Ting, 2017) with a genetic algorithm.
# @name EBS-GA
# @paper liaw2017ebs
defaults:
  - override /population: fixed
  - override /source: import_share
  - override /transfer: copy
  - override /variation: sbx_wide
  - override /mutation: polynomial_wide_varied
  - override /selection: elitist
