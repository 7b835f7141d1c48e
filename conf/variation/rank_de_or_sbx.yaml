# rank_de or tournament_sbx, each as likely as its children have been to survive.
defaults:
  - /variation@options.de: rank_de
  - /variation@options.sbx: tournament_sbx
  - _self_
_target_: composer.components.nesting.portfolio.Portfolio
reserve: 0.0
forgetting: 0.0
power: 0.0
prior: 1.0
