# @package _global_
# matga with dimension-aware selection.
# @name MaTGA-DaS
# @paper binh-smmfea
defaults:
  - matga
  - override /source: kl_das_archive_reward
