# moead_normalised searches, and the result is an evenly spread archive of the non-dominated points seen.
defaults:
  - /selection@inner: moead_normalised
  - _self_
_target_: composer.components.selection.archived.Archived
trade_off: 0.0001
