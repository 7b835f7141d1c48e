# portfolio, after which a child that would repeat a known point gets one gene changed.
defaults:
  - /mutation@inner: portfolio
  - _self_
_target_: composer.components.mutation.no_repeats.NoRepeats
memory: 64
finest: 5.0e-5
