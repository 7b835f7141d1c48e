# One gene in twenty is the donor's.
defaults:
  - binomial
  - _self_
crossover: 0.05
