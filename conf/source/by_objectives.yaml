# portfolio_das for one objective, and transfer_potential_portfolio for several.
defaults:
  - /source@single: portfolio_das
  - /source@several: transfer_potential_portfolio
  - _self_
_target_: composer.components.nesting.by_objectives.ByObjectives
