# @package _global_
# MMTEA-DTS's KT-1 ablation: transfer by DE alone.
# @name MMTEA-DTS (KT-1)
defaults:
  - mmtea_dts
  - override /transfer: hte_de
