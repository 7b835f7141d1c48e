# The two kernel maps, each as likely as its children have been to survive.
defaults:
  - /transfer@options.snapshot: kernel_map_snapshot
  - /transfer@options.present: kernel_map
  - _self_
_target_: composer.components.nesting.portfolio.Portfolio
reserve: 0.0
forgetting: 0.0
power: 0.0
prior: 0.2
