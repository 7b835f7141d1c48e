# moead over the whole task, with no limit on the places that a child takes.
defaults:
  - moead
  - _self_
locality: 0.0
replacements: null
