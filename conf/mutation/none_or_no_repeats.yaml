# none for one objective, and portfolio_no_repeats for several.
defaults:
  - /mutation@single: none
  - /mutation@several: portfolio_no_repeats
  - _self_
_target_: composer.components.nesting.by_objectives.ByObjectives
