# Random pairs; across tasks they mate with probability rate, or else only mutate.
_target_: composer.components.source.rmp.RandomMating
rate: 0.3
