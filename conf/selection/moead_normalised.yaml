# moead_aligned on objectives without unit or offset, whose scales move slowly.
defaults:
  - /selection@inner: moead_aligned
  - _self_
_target_: composer.components.selection.normalised.Normalised
drift: 5.0
band: 3.0
trust: 0.3
trade_off: 0.003
