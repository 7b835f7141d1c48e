# kl_das around archive_reward.
defaults:
  - /source@inner: archive_reward
  - _self_
_target_: composer.components.source.kl_das.DimensionAwareSelection
coefficient: 0.001
