# Transfer potential picks the breeders, with a floor for each task, and portfolio_own_or_near picks their sources.
defaults:
  - /source@inner: portfolio_own_or_near
  - _self_
_target_: composer.components.source.transfer_potential.TransferPotential
one_in: 5
floor: 0.08
