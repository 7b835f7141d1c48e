# SBX, but in every 5th step the Gaussian move.
defaults:
  - /transfer@usual: sbx_always
  - /transfer@special: gaussian
  - _self_
_target_: composer.components.nesting.every.Every
period: 5
