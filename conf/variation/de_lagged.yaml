# de_09, where half of the children subtract their mate as the generation found it.
defaults:
  - /variation@inner: de_09
  - _self_
_target_: composer.components.variation.lagged_mate.LaggedMate
rate: 0.5
steps: 5
