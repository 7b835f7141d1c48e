# DE towards or past one mate, on a few genes.
defaults:
  - de
  - _self_
rule: to_mate
weight: [0.1, 2.0]
crossover: 0.15
