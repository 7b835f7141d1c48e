# A fifth of the members breed in each step, in turn: close to steady state.
defaults:
  - fixed
  - _self_
children: 0.2
