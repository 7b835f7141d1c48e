# @package _global_
# CT-EMT-MOES's ablation with elite guidance and no transfer.
# @name EMT-MOES-E
defaults:
  - ct_emt_moes
  - override /source: none
