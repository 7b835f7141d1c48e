# Wide polynomial mutation, in proportion to the distance from the wall.
defaults:
  - polynomial
  - _self_
index: 5
step: proportional
