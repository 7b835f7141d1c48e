# @package _global_
# CT-EMT-MOES's ablation with mutation alone.
# @name EMT-MOES
defaults:
  - ct_emt_moes
  - override /source: none
  - override /variation: none
