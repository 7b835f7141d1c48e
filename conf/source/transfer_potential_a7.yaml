# Transfer potential with one member in 7 breeding.
defaults:
  - transfer_potential
  - _self_
one_in: 7
