# @package _global_
# MaTDE (Chen et al., 2020), in its multi-objective form.
# @name MaTDE
# @paper chen2020matea
defaults:
  - override /population: fixed
  - override /source: archive_reward
  - override /transfer: binomial_random
  - override /variation: de_to_mate
  - override /mutation: none
  - override /selection: nsga2_each
