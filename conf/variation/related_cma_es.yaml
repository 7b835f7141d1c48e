# A CMA-ES for each task, where related tasks learn their shape together and share good points.
defaults:
  - cma_es
  - _self_
_target_: composer.components.variation.related_strategies.RelatedStrategies
wall_penalty: 0.05
polish: true
partners: 10
ties: true
probes: true
