# The mutation of medley2: none for one objective, and portfolio for several.
defaults:
  - /mutation@single: none
  - /mutation@several: portfolio
  - _self_
_target_: composer.components.nesting.by_objectives.ByObjectives
