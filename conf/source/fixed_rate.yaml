# Each child learns from a random other task with probability rate.
_target_: composer.components.source.fixed_rate.FixedRate
rate: 0.3
