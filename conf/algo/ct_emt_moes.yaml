# @package _global_
# CT-EMT-MOES (Xu et al.): one variable at a time, guided by an elite or by another task.
# @name CT-EMT-MOES
# @paper xu2022ctemtmoes
defaults:
  - override /population: coordinate_sweep
  - override /source: adaptive_rmp
  - override /transfer: hct
  - override /variation: elite_guided
  - override /mutation: precision
  - override /selection: maoes
