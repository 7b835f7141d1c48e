# kl_das around directed_rmp.
defaults:
  - /source@inner: directed_rmp
  - _self_
_target_: composer.components.source.kl_das.DimensionAwareSelection
coefficient: 0.001
