# @package _global_
# LSA-MFEA (Thang et al., 2021): L-SHADE with line searches, and mating rates that follow success.
# @name LSA-MFEA
# @paper thang2021lsa
defaults:
  - override /population: shrinking
  - override /source: best_partner
  - override /transfer: sbx_wide_exchange
  - override /variation: line_search
  - override /mutation: none
  - override /selection: best_child
