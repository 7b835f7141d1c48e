# An inner operator, and after every 50 steps line searches from each task's best member.
defaults:
  - /variation@inner: success_history_long
  - _self_
_target_: composer.components.variation.line_search.LineSearch
period: 50
evaluations: 2000
step: 0.02
