# SBX, but DE in every 5th step.
defaults:
  - /variation@usual: sbx
  - /variation@special: de
  - _self_
_target_: composer.components.nesting.every.Every
period: 5
