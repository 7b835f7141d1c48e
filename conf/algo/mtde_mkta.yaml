# @package _global_
# MTDE-MKTA (Li and Gong, 2025): DE whose members carry their own F, CR, transfer rate and kind of transfer.
# @name MTDE-MKTA
# @paper li2025mkta
defaults:
  - override /population: fixed
  - override /source: inherited_rate
  - override /transfer: foreign_difference
  - override /variation: rank_de_inherited
  - override /mutation: none
  - override /selection: spea2_each
