# Migrants near those that last reached the first front.
_target_: composer.components.source.positive_neighbours.PositiveNeighbours
migrants: 0.08
