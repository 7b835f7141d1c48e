# @package _global_
# LSA-MFEA with dimension-aware selection (Binh et al.).
# @name LSA-MFEA-DaS
# @paper binh-smmfea
defaults:
  - lsa
  - override /source: kl_das_best_partner
