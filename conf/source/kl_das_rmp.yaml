# kl_das around rmp.
defaults:
  - /source@inner: rmp
  - _self_
_target_: composer.components.source.kl_das.DimensionAwareSelection
coefficient: 0.001
