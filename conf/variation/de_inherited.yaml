# DE around a mate, with a weight and a crossover that each child inherits from its parent.
_target_: composer.components.variation.de.DifferentialEvolution
rule: random
weight:
  _target_: composer.components.inherited.Inherited
  name: weight
  low: 0.2
  high: 1.2
  step: 0.1
  redraw: 0.2
crossover:
  _target_: composer.components.inherited.Inherited
  name: crossover
  low: 0.0
  high: 1.0
  step: 0.1
  redraw: 0.2
outside: clip
