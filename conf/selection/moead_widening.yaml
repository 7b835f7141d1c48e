# moead_aligned, where a child claims one place while the search explores, and more once it has found its basin.
defaults:
  - /selection@early: moead_aligned
  - /selection@late: moead_aligned
  - _self_
_target_: composer.components.nesting.handover.Handover
at: 0.3
early:
  replacements: 1
late:
  replacements: 6
