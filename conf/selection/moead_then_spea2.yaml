# moead_normalised finds the front, and late in the budget spea2_near_mates spreads the members evenly over it.
defaults:
  - /selection@early: moead_normalised
  - /selection@late: spea2_near_mates
  - _self_
_target_: composer.components.nesting.handover.Handover
at: 0.88
