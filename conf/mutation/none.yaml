# No mutation.
_target_: composer.components.mutation.none.NoMutation
