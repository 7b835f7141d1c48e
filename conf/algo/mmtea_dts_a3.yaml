# @package _global_
# MMTEA-DTS with a = 3.
# @name MMTEA-DTS (a=3)
defaults:
  - mmtea_dts
  - override /source: transfer_potential_a3
