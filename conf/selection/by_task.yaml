# SPEA2 on odd tasks and NSGA-II on even ones.
defaults:
  - /selection@options.first: spea2
  - /selection@options.second: nsga2
  - _self_
_target_: composer.components.selection.by_task.ByTask
parents: tournament
