# moead_confined on objectives without unit or offset, whose scales move slowly.
defaults:
  - /selection@inner: moead_confined
  - _self_
_target_: composer.components.selection.normalised.Normalised
drift: 1.0
band: 3.0
trust: 1.0
trade_off: 0.003
