# A fifth of the members breed in each step, and all of them in every 5th.
defaults:
  - /population@usual: fixed_fifth
  - /population@special: fixed
  - _self_
_target_: composer.components.nesting.every.Every
period: 5
