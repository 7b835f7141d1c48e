# sbx for every pair, not nine in ten.
defaults:
  - sbx
  - _self_
probability: 1.0
