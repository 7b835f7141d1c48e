# @package _global_
# sbga with dimension-aware selection.
defaults:
  - sbga
  - override /source: kl_das_symbiosis
