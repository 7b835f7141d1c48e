# Transfer potential with one member in 3 breeding.
defaults:
  - transfer_potential
  - _self_
one_in: 3
