# @package _global_
# CT-EMT-MOES's ablation with transfer at a fixed rate and no elite guidance.
defaults:
  - ct_emt_moes
  - override /source: fixed_rate_half
  - override /variation: none
