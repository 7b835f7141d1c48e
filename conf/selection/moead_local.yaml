# moead with the neighbourhood used nine times in ten.
defaults:
  - moead
  - _self_
locality: 0.9
