# A random share of the genes are the donor's.
defaults:
  - binomial
  - _self_
crossover: [0.1, 0.9]
