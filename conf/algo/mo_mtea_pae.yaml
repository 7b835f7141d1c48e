# @package _global_
# MO-MTEA-PAE (Gu et al., 2025): migrants mapped by kernel regressions between the two populations.
# @name MO-MTEA-PAE
# @paper gu2025pae
defaults:
  - override /population: fixed_latin
  - override /source: ranked_migrants
  - override /transfer: copy_and_kernel_maps
  - override /variation: rank_de_or_sbx
  - override /mutation: none
  - override /selection: spea2_each
