# @package _global_
# The optima are moved off the origin and the centre.
suite:
  shift: 1
