# Transfer potential with one member in 9 breeding.
defaults:
  - transfer_potential
  - _self_
one_in: 9
