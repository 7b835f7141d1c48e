# kl_das around best_partner.
defaults:
  - /source@inner: best_partner
  - _self_
_target_: composer.components.source.kl_das.DimensionAwareSelection
coefficient: 0.001
