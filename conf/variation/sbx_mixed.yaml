# sbx_always, with each uncrossed gene from either parent.
defaults:
  - sbx_always
  - _self_
side: mixed
