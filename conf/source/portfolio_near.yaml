# Learns how often to stay at home, to transfer from a near partner, and to do so on the genes where both agree.
defaults:
  - /source@options.own: none
  - /source@options.other: near_partner
  - /source@options.agreed: kl_das_near_partner
  - _self_
_target_: composer.components.nesting.portfolio.Portfolio
reserve: 0.1
forgetting: 0.05
power: 0.5
sharpness: 3.0
