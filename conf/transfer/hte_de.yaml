# Only the DE half of hte.
defaults:
  - hte
  - _self_
sbx_share: 0.0
