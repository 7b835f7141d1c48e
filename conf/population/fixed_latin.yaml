# fixed, with a Latin hypercube as the first population.
defaults:
  - fixed
  - _self_
first: latin_hypercube
