# @package _global_
# EMT-PD (Liang et al., 2021): MO-MFEA, with a move towards the tasks' consensus in every 5th step.
# @name EMT-PD
# @paper liang2021emtpd
defaults:
  - override /population: multifactorial
  - override /source: every
  - override /transfer: every
  - override /variation: sbx_always
  - override /mutation: polynomial
  - override /selection: nsga2
