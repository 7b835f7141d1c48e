# @package _global_
# EME-BI with dimension-aware selection (Binh et al.).
defaults:
  - eme_bi
  - override /source: kl_das_directed_rmp_then_none
