# portfolio with a move towards the best, and more weight on large gains.
defaults:
  - portfolio
  - /variation@options.de_to_elite: de_to_elite
  - _self_
reserve: 0.2
power: 0.5
