# @package _global_
# EME-BI with dimension-aware selection (Binh et al.).
# @name EME-BI-DaS
# @paper binh2022emebi
# @paper binh-smmfea
defaults:
  - eme_bi
  - override /source: kl_das_directed_rmp_then_none
