# CMA-ES with positive weights only, a wider start, and no restarts.
defaults:
  - cma_es
  - _self_
step: 0.3
active: false
restarts: false
growth: 1.0
