# @package _global_
# SM-MFEA (Binh et al.): each task learns which tasks to mate with.
# @name SM-MFEA
# @paper binh-smmfea
defaults:
  - override /population: shrinking
  - override /source: smp
  - override /transfer: sbx_wide
  - override /variation: sbx_wide
  - override /mutation: polynomial_uncrossed
  - override /selection: elitist
