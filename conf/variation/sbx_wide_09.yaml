# sbx_wide for nine pairs in ten.
defaults:
  - sbx_wide
  - _self_
probability: 0.9
