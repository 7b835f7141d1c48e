# spea2_each on objectives without unit or offset, scaled anew in each step.
defaults:
  - /selection@inner: spea2_each
  - _self_
_target_: composer.components.selection.normalised.Normalised
drift: 0.0
band: 1.0
trust: 0.0
trade_off: 0.01
