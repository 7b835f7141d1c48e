# @package _global_
# MMTEA-DTS's NO-KT ablation: no child crosses tasks.
# @name MMTEA-DTS (NO-KT)
defaults:
  - mmtea_dts
  - _self_
transfer_enabled: false
