# Each member's chance of transfer follows what succeeded in its last sweep.
_target_: composer.components.source.adaptive_rmp.AdaptiveRmp
rate: 0.5
