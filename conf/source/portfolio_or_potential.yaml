# portfolio_das for one objective, and transfer_potential_portfolio for several.
defaults:
  - by_objectives
