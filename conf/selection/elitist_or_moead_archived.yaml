# by_lane for one objective, and moead_archived for several.
defaults:
  - /selection@single: by_lane
  - /selection@several: moead_archived
  - _self_
_target_: composer.components.nesting.by_objectives.ByObjectives
