# de on every gene.
defaults:
  - de
  - _self_
crossover: 1.0
