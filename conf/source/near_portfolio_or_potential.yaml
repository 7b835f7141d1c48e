# portfolio_near for one objective, and transfer_potential_near for several.
defaults:
  - /source@single: portfolio_near
  - /source@several: transfer_potential_near
  - _self_
_target_: composer.components.nesting.by_objectives.ByObjectives
