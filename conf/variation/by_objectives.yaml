# portfolio_greedy for one objective, and portfolio for several.
defaults:
  - /variation@single: portfolio_greedy
  - /variation@several: portfolio
  - _self_
_target_: composer.components.nesting.by_objectives.ByObjectives
