# @package _global_
# mfea with dimension-aware selection.
# @name MFEA-DaS
# @paper binh-smmfea
defaults:
  - mfea
  - override /source: kl_das_rmp
