# SBX, but in every 5th step the Gaussian move.
defaults:
  - every
