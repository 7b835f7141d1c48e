# DE around one of the best members, with F and CR drawn around 0.5.
# @paper binh2022emebi
defaults:
  - success_history
  - _self_
rule: best
memory: 0
best: 0.15
fewest_best: 5
archive: 0.0
