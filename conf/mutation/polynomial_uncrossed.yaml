# polynomial_wide on the children that skipped crossover alone.
defaults:
  - polynomial_wide
  - _self_
children: uncrossed
