# sbx for every pair, with a spread that is clipped at the walls.
defaults:
  - sbx
  - _self_
probability: 1.0
bounded: false
