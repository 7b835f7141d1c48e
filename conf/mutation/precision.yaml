# One variable times, over, plus or minus a round number, in the task's own units.
_target_: composer.components.mutation.precision.Precision
