# Two tasks mate as often as the more eager one wishes, and most children go to that one.
_target_: composer.components.source.directed_rmp.DirectedMating
rate: 0.3
learning_rate: 0.06
