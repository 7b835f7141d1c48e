# Learns which of three moves across tasks pay. None of them copies the donor whole.
defaults:
  - portfolio
  - _self_
options:
  copy: null
