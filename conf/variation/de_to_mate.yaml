# DE towards or past one mate, with random weight and crossover.
defaults:
  - de
  - _self_
rule: to_mate
weight: [0.1, 2.0]
crossover: [0.1, 0.9]
outside: redraw
