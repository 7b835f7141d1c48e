# elitist with every member a parent once; a transferred child can only replace its parent.
defaults:
  - elitist
  - _self_
parents: each
duels: transfers
