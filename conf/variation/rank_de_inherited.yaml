# de_inherited, with two of the three mates drawn by rank.
defaults:
  - /variation@inner: de_inherited
  - _self_
_target_: composer.components.variation.ranked_mates.RankedMates
ranked: 2
