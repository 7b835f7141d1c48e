# Learns how often to stay at home, to transfer, and to transfer only the genes on which the tasks agree.
defaults:
  - /source@options.own: none
  - /source@options.other: learned_partner
  - /source@options.agreed: kl_das_learned_partner
  - _self_
_target_: composer.components.nesting.portfolio.Portfolio
reserve: 0.1
forgetting: 0.05
power: 0.5
