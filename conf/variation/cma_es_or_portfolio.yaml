# cma_es_beside_portfolio for one objective, and cma_es_until_feasible for several.
defaults:
  - /variation@single: cma_es_beside_portfolio
  - /variation@several: cma_es_until_feasible
  - _self_
_target_: composer.components.nesting.by_objectives.ByObjectives
