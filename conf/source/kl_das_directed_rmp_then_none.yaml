# kl_das_directed_rmp in odd steps, and no transfer in even ones.
defaults:
  - /source@usual: kl_das_directed_rmp
  - /source@special: none
  - _self_
_target_: composer.components.nesting.every.Every
period: 2
