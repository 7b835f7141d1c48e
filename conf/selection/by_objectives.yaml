# elitist for one objective, and moead_aligned for several.
defaults:
  - /selection@single: elitist
  - /selection@several: moead_aligned
  - _self_
_target_: composer.components.nesting.by_objectives.ByObjectives
