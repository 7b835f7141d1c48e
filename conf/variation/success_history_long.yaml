# success_history with a longer memory and a larger archive.
defaults:
  - success_history
  - _self_
memory: 30
best: 0.1
archive: 5.0
freeze: false
