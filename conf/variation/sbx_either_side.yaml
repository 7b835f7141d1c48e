# sbx, with the uncrossed genes from the parent or from the mate.
defaults:
  - sbx_always
  - _self_
side: either
