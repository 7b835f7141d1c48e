# Subpopulations shrink linearly to a fifth of pop_size.
defaults:
  - shrinking
  - _self_
final: 0.2
