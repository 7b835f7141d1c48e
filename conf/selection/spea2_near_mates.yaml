# spea2_normalised, with mates from among the parent's neighbours on the front.
defaults:
  - /selection@inner: spea2_normalised
  - _self_
_target_: composer.components.selection.near_mates.NearMates
neighbours: 0.1
locality: 0.9
