# @package _global_
# LSA-MFEA with dimension-aware selection (Binh et al.).
defaults:
  - lsa
  - override /source: kl_das_best_partner
