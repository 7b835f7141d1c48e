# @package _global_
# Does transfer help? Any algorithm on any suite, as it is and under four controls.
# The two shifted ones run only on problems that can be shifted.
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      control: none,no_transfer,own_source,shifted,shifted_no_transfer
