# The same, at one over the task's own dimension, as a single-task algorithm has it.
defaults:
  - polynomial
  - _self_
own_dimension: true
