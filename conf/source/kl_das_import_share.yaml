# kl_das around import_share.
defaults:
  - /source@inner: import_share
  - _self_
_target_: composer.components.source.kl_das.DimensionAwareSelection
coefficient: 0.001
