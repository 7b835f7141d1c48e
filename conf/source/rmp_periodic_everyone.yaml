# rmp, but in every 5th step all members transfer.
defaults:
  - every
