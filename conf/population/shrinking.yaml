# Subpopulations shrink linearly to 0.3 of pop_size.
_target_: composer.components.population.shrinking.Shrinking
final: 0.3
