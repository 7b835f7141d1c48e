# @package _global_
# MOEA/D-DE (Li and Zhang, 2009) on each task alone.
# @name MOEA/D-DE
# @paper li2009moeadde
defaults:
  - override /population: fixed
  - override /source: none
  - override /transfer: hte
  - override /variation: de_09
  - override /mutation: polynomial_own
  - override /selection: moead_local
