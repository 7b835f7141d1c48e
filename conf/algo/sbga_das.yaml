# @package _global_
# sbga with dimension-aware selection.
# @name SBGA-DaS
# @paper binh-smmfea
defaults:
  - sbga
  - override /source: kl_das_symbiosis
