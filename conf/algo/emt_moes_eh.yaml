# @package _global_
# CT-EMT-MOES's ablation with a fixed rate of transfer.
# @name EMT-MOES-EH
defaults:
  - ct_emt_moes
  - override /source: fixed_rate_half
