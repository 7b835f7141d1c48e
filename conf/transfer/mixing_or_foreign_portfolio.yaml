# portfolio_mixing for one objective, and portfolio_foreign for several.
defaults:
  - /transfer@single: portfolio_mixing
  - /transfer@several: portfolio_foreign
  - _self_
_target_: composer.components.nesting.by_objectives.ByObjectives
