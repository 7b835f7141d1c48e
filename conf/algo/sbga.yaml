# @package _global_
# SBGA (Liaw and Ting, 2019).
# @name SBGA
# @paper liaw2019sbo
defaults:
  - override /population: fixed
  - override /source: symbiosis
  - override /transfer: copy
  - override /variation: sbx_wide
  - override /mutation: polynomial_wide_varied
  - override /selection: elitist
