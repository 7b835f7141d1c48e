# No child learns from another task.
_target_: composer.components.source.none.NoSource
