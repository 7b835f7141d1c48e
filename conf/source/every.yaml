# rmp, but in every 5th step all members transfer.
defaults:
  - /source@usual: rmp
  - /source@special: everyone
  - _self_
_target_: composer.components.nesting.every.Every
period: 5
