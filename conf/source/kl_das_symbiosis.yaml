# kl_das around symbiosis.
defaults:
  - /source@inner: symbiosis
  - _self_
_target_: composer.components.source.kl_das.DimensionAwareSelection
coefficient: 0.001
