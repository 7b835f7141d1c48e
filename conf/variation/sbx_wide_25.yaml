# sbx_wide with index 2.5.
defaults:
  - sbx_wide
  - _self_
index: 2.5
