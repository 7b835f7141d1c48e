# @package _global_
# MaTGA: MaTEA (Chen et al., 2020) with a genetic algorithm.
# @name MaTGA
# @paper chen2020matea
defaults:
  - override /population: fixed
  - override /source: archive_reward
  - override /transfer: binomial
  - override /variation: sbx_wide_09
  - override /mutation: polynomial_wide_varied
  - override /selection: elitist_duels
