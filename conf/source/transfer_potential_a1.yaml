# Transfer potential with every member breeding.
defaults:
  - transfer_potential
  - _self_
one_in: 1
