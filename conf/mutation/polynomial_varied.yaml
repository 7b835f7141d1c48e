# polynomial on the children bred within their task; migrants stay as they are.
defaults:
  - polynomial
  - _self_
children: varied
