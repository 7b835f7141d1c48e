# Mating across a neighbourhood in the own task and one in another.
_target_: composer.components.source.dual_neighbourhood.DualNeighbourhood
rate: 0.2
neighbours: 0.05
