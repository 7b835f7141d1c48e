# @package _global_
# matga with dimension-aware selection.
defaults:
  - matga
  - override /source: kl_das_archive_reward
