# @package _global_
# MMTEA-DTS's NO-KT ablation: no child crosses tasks.
defaults:
  - mmtea_dts
  - _self_
transfer_enabled: false
