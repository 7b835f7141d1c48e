# DE around the midpoint of the parent and a mate, on every gene.
defaults:
  - de
  - _self_
rule: halfway
weight: 0.6
crossover: 1.0
