# @package _global_
# MMTEA-DTS's KT-2 ablation: transfer by SBX alone.
# @name MMTEA-DTS (KT-2)
defaults:
  - mmtea_dts
  - override /transfer: hte_sbx
