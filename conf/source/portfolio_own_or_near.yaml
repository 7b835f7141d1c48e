# Learns how often to stay at home, and how often to learn from a near partner.
defaults:
  - /source@options.own: none
  - /source@options.other: near_partner
  - _self_
_target_: composer.components.nesting.portfolio.Portfolio
reserve: 0.04
forgetting: 0.05
power: 0.5
sharpness: 3.0
