# @package _global_
# SM-MFEA with dimension-aware selection (Binh et al.).
# @name SM-MFEA-DaS
# @paper binh-smmfea
defaults:
  - sm_mfea
  - override /source: kl_das
