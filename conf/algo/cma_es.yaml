# @package _global_
# IPOP-CMA-ES (Auger and Hansen, 2005) on each task alone. The population only keeps the best points.
# @name IPOP-CMA-ES
# @paper auger2005ipop
defaults:
  - override /population: steady_state
  - override /source: none
  - override /transfer: copy
  - override /variation: cma_es
  - override /mutation: none
  - override /selection: elitist
