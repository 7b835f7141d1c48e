# @package _global_
# MMTEA-DTS (Lin et al.): MOEA/D in which only members of high transfer potential breed.
# @name MMTEA-DTS
# @paper lin-mmteadts
defaults:
  - override /population: fixed
  - override /source: transfer_potential
  - override /transfer: hte
  - override /variation: de
  - override /mutation: polynomial
  - override /selection: moead
