# DE around a random non-dominated member.
defaults:
  - de
  - _self_
rule: elite
weight: 0.6
crossover: [0.3, 0.9]
