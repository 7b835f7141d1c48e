# @package _global_
# EME-BI (Binh et al., 2022): odd steps mate the better halves across tasks, and even steps improve every member.
# @name EME-BI
# @paper binh2022emebi
defaults:
  - override /population: shrinking_to_fifth
  - override /source: directed_rmp_then_none
  - override /transfer: sbx_wide_25
  - override /variation: sbx_then_favourite
  - override /mutation: none
  - override /selection: better_half_then_tolerant
