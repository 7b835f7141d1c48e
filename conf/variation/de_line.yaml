# A step of random length along the line between two mates.
defaults:
  - de
  - _self_
weight: [0.0, 1.0]
crossover: 1.0
