# Random pairs, with a mating probability fitted to each pair of tasks.
_target_: composer.components.source.learned_rmp.LearnedMating
random_points: 0.1
noise: 0.01
