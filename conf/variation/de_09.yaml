# de with crossover 0.9.
defaults:
  - de
  - _self_
crossover: 0.9
