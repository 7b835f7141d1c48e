# DE towards a random non-dominated member, with random weight and crossover.
defaults:
  - de
  - _self_
rule: to_elite
weight: [0.4, 0.9]
crossover: [0.1, 1.0]
