# An inner source (source@source.inner=...), with the genes closed on which two tasks disagree.
defaults:
  - /source@inner: smp
  - _self_
_target_: composer.components.source.kl_das.DimensionAwareSelection
coefficient: 0.001
