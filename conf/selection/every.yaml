# nsga2, but spea2 in every 5th step.
defaults:
  - /selection@usual: nsga2
  - /selection@special: spea2
  - _self_
_target_: composer.components.nesting.every.Every
period: 5
