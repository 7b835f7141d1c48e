# kl_das around learned_partner.
defaults:
  - /source@inner: learned_partner
  - _self_
_target_: composer.components.source.kl_das.DimensionAwareSelection
coefficient: 0.001
