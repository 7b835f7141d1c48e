# @package _global_
# SM-MFEA with dimension-aware selection (Binh et al.).
defaults:
  - sm_mfea
  - override /source: kl_das
