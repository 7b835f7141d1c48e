# better_half in odd steps, and best_child_tolerant in even ones.
defaults:
  - /selection@usual: better_half
  - /selection@special: best_child_tolerant
  - _self_
_target_: composer.components.nesting.every.Every
period: 2
