# The selection of medley2: by_lane for one objective, and moead_then_spea2 for several.
defaults:
  - /selection@single: by_lane
  - /selection@several: moead_then_spea2
  - _self_
_target_: composer.components.nesting.by_objectives.ByObjectives
