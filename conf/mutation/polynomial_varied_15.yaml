# polynomial_varied with index 15.
defaults:
  - polynomial_varied
  - _self_
index: 15
