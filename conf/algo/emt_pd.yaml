# @package _global_
# EMT-PD (Liang et al., 2021): MO-MFEA, with a move towards the tasks' consensus in every 5th step.
# @name EMT-PD
# @paper liang2021emtpd
defaults:
  - override /population: multifactorial
  - override /source: rmp_periodic_everyone # usual: rmp; special: everyone transfers
  - override /transfer: sbx_periodic_gaussian # usual: sbx_always; special: the gaussian move
  - override /variation: sbx_always
  - override /mutation: polynomial
  - override /selection: nsga2
