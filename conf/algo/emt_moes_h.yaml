# @package _global_
# CT-EMT-MOES's ablation with transfer at a fixed rate and no elite guidance.
# @name EMT-MOES-H
defaults:
  - ct_emt_moes
  - override /source: fixed_rate_half
  - override /variation: none
