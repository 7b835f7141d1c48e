# DE around a mate, with weight 0.5 and crossover 0.9.
defaults:
  - de_09
  - _self_
rule: random
