# @package _global_
# Our hybrid: each task learns where its children come from and how they are made.
defaults:
  - override /population: fixed
  - override /source: transfer_potential_portfolio
  - override /transfer: portfolio
  - override /variation: portfolio
  - override /mutation: portfolio
  - override /selection: by_objectives
