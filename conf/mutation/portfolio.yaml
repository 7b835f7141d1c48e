# Learns whether polynomial mutation pays.
defaults:
  - /mutation@options.none: none
  - /mutation@options.polynomial: polynomial
  - _self_
_target_: composer.components.nesting.portfolio.Portfolio
reserve: 0.3
forgetting: 0.05
power: 0.25
sharpness: 1.0
