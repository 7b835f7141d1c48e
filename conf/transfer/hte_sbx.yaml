# Only the SBX half of hte.
defaults:
  - hte
  - _self_
sbx_share: 1.0
