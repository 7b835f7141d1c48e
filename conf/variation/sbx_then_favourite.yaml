# sbx_wide_25 in odd steps, and favourite in even ones.
defaults:
  - /variation@usual: sbx_wide_25
  - /variation@special: favourite
  - _self_
_target_: composer.components.nesting.every.Every
period: 2
