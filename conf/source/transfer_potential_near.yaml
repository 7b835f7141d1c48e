# Transfer potential picks a few breeders with four children each, and portfolio_own_or_near picks their sources.
defaults:
  - /source@inner: portfolio_own_or_near
  - _self_
_target_: composer.components.source.transfer_potential.TransferPotential
one_in: 8
floor: 0.05
children: 4
