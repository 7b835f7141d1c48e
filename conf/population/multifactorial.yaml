# One population for all tasks: each child's task is random.
_target_: composer.components.population.multifactorial.Multifactorial
