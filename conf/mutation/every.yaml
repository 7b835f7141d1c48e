# Polynomial mutation, but wide in every 5th step.
defaults:
  - /mutation@usual: polynomial
  - /mutation@special: polynomial_wide
  - _self_
_target_: composer.components.nesting.every.Every
period: 5
