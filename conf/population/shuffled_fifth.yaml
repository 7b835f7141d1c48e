# A fifth of the members breed in each step, in a new random order in each generation.
_target_: composer.components.population.shuffled.Shuffled
steps: 5
