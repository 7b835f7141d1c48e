# Subpopulations shrink linearly to four members.
defaults:
  - shrinking
  - _self_
final: 1.0e-9
