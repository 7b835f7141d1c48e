# Three DE rules, each as likely as its children were to survive lately.
defaults:
  - /variation@options.elite: de_elite
  - /variation@options.random: de_random
  - /variation@options.halfway: de_halfway
  - _self_
_target_: composer.components.nesting.survival_shares.SurvivalShares
window: 30
