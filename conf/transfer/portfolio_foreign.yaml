# Learns which of five moves across tasks pay. One is DE with a foreign point in its difference.
defaults:
  - /transfer@options.sbx: sbx
  - /transfer@options.de: de
  - /transfer@options.binomial_few: binomial_few
  - /transfer@options.copy: copy
  - /transfer@options.foreign_difference: foreign_difference
  - _self_
_target_: composer.components.nesting.portfolio.Portfolio
reserve: 0.3
forgetting: 0.05
power: 0.25
sharpness: 1.0
