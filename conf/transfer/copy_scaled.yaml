# The donor migrates, half of the time multiplied by a number from 0 to 2.
# @paper lin2021emtet
defaults:
  - copy
  - _self_
scaled: 0.5
