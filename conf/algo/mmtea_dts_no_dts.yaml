# @package _global_
# MMTEA-DTS's NO-DTS ablation: every member breeds.
defaults:
  - mmtea_dts
  - override /source: transfer_potential_a1
