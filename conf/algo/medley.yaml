# @package _global_
# Our hybrid: each task learns where its children come from and how they are made.
defaults:
  - override /population: fixed
  - override /source: by_objectives
  - override /transfer: portfolio
  - override /variation: by_objectives
  - override /mutation: portfolio
  - override /selection: by_objectives
