# Half of the children learn from another task.
defaults:
  - fixed_rate
  - _self_
rate: 0.5
