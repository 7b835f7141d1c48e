# @package _global_
# EMT with explicit genetic transfer by an autoencoder (Feng et al., 2019).
# @name EMT-EGT
# @paper feng2019autoencoding
defaults:
  - override /population: fixed
  - override /source: best_migrants_periodic
  - override /transfer: autoencoder
  - override /variation: sbx_always
  - override /mutation: polynomial_varied
  - override /selection: by_task
