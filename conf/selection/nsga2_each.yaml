# nsga2 with every member a parent once.
defaults:
  - nsga2
  - _self_
parents: each
