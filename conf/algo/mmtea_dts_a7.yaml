# @package _global_
# MMTEA-DTS with a = 7.
# @name MMTEA-DTS (a=7)
defaults:
  - mmtea_dts
  - override /source: transfer_potential_a7
