# Every member makes one child with the help of another task.
_target_: composer.components.source.everyone.Everyone
