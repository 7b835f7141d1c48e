# @package _global_
# MMTEA-DTS's KT-2 ablation: transfer by SBX alone.
defaults:
  - mmtea_dts
  - override /transfer: hte_sbx
