# Every member has one child, which replaces it unless it is worse.
defaults:
  - elitist
  - _self_
parents: each
duels: all
ties: child
