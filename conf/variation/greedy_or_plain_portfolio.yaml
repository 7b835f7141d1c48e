# portfolio_greedy for one objective, and portfolio for several.
defaults:
  - by_objectives
