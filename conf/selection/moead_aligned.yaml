# moead with evenly spread directions, where a child also competes in its own direction.
defaults:
  - moead
  - _self_
locality: 0.5
inverted: true
aligned: true
