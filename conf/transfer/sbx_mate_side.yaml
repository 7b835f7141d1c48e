# SBX on half of the genes; the others are the mate's.
defaults:
  - sbx
  - _self_
side: mate
