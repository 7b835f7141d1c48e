# @package _global_
# mfea with dimension-aware selection.
defaults:
  - mfea
  - override /source: kl_das_rmp
