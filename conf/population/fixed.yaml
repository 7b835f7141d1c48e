# Every task keeps pop_size members and gets as many children.
_target_: composer.components.population.fixed.Fixed
children: 1.0
