# best_migrants in every 10th step, and no transfer otherwise.
defaults:
  - /source@usual: none
  - /source@special: best_migrants
  - _self_
_target_: composer.components.nesting.every.Every
period: 10
