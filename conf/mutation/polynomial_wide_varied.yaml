# polynomial_wide on the children bred within their task.
defaults:
  - polynomial_wide
  - _self_
children: varied
