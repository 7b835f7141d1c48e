# DE around a mate.
defaults:
  - de
  - _self_
rule: random
weight: 0.6
crossover: [0.3, 0.9]
