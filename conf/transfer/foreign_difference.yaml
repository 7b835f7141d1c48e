# Rank-DE in which the donor, raw or matched to the own mean and deviation, heads the difference.
_target_: composer.components.transfer.foreign_difference.ForeignDifference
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
kind:
  _target_: composer.components.inherited.Inherited
  name: kind
  low: 0.0
  high: 1.0
  step: 0.1
  redraw: 0.1
  wraps: true
memory: 0.5
ranked: true
