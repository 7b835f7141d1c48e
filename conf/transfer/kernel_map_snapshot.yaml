# kernel_map of the second mate, between populations that are kept for a tenth of the budget.
defaults:
  - kernel_map
  - _self_
segments: 10
mate: 2
