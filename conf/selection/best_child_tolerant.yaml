# best_child, but a worse child may win once the task has lost diversity.
# @paper binh2022emebi
defaults:
  - best_child
  - _self_
tolerant: true
