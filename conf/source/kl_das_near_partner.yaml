# kl_das around near_partner.
defaults:
  - /source@inner: near_partner
  - _self_
_target_: composer.components.source.kl_das.DimensionAwareSelection
coefficient: 0.001
