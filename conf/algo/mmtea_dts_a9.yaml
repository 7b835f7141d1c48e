# @package _global_
# MMTEA-DTS with a = 9.
# @name MMTEA-DTS (a=9)
defaults:
  - mmtea_dts
  - override /source: transfer_potential_a9
