# Transfer potential picks the breeders, with a floor for each task, and the portfolio picks their sources.
defaults:
  - /source@inner: portfolio
  - _self_
_target_: composer.components.source.transfer_potential.TransferPotential
one_in: 5
floor: 0.08
