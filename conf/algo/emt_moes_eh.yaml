# @package _global_
# CT-EMT-MOES's ablation with a fixed rate of transfer.
defaults:
  - ct_emt_moes
  - override /source: fixed_rate_half
