# @package _global_
# MMTEA-DTS's NO-DTS ablation: every member breeds.
# @name MMTEA-DTS (NO-DTS)
defaults:
  - mmtea_dts
  - override /source: transfer_potential_a1
