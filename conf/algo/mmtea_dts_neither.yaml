# @package _global_
# MMTEA-DTS with both NO-KT and NO-DTS: every member breeds, and no child crosses tasks.
# @name MMTEA-DTS (NO-KT, NO-DTS)
defaults:
  - mmtea_dts_no_dts
  - _self_
transfer_enabled: false
