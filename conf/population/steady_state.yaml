# One child for each task in a step, unless the variation asks for more, as an evolution strategy does.
defaults:
  - fixed
  - _self_
children: 1.0e-9
