# A task's first migrant in a step is copied, and the others go through kernel_maps.
defaults:
  - /transfer@first: copy
  - /transfer@others: kernel_maps
  - _self_
_target_: composer.components.nesting.first_apart.FirstApart
