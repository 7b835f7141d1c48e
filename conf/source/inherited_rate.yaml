# fixed_rate, with a rate that each child inherits from its parent.
_target_: composer.components.source.fixed_rate.FixedRate
rate:
  _target_: composer.components.inherited.Inherited
  name: transfer_rate
  low: 0.0
  high: 1.0
  step: 0.1
  redraw: 0.1
