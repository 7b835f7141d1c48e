# @package _global_
# MMTEA-DTS with a = 3.
defaults:
  - mmtea_dts
  - override /source: transfer_potential_a3
