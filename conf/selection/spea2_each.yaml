# spea2 on the raw objectives, with every member a parent once.
defaults:
  - spea2
  - _self_
parents: each
scaled: false
