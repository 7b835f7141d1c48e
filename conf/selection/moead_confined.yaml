# moead_aligned, where a feasible child competes only in its own direction, and there for up to six places.
defaults:
  - moead_aligned
  - _self_
aligned: only
replacements: 6
