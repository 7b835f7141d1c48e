# de_best or sparse_noise, mostly the one that gained more the last time.
defaults:
  - /variation@options.de: de_best
  - /variation@options.noise: sparse_noise
  - _self_
_target_: composer.components.nesting.favourite.Favourite
reserve: 0.6
