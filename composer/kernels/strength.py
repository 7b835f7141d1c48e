"""The fitness of SPEA2 (Zitzler, Laumanns and Thiele, 2001), for many groups at once."""

from math import isqrt

import torch

from composer.kernels.dominance import dominance_matrix, nondominated, repeats
from composer.kernels.indexing import as_weight, nth_least
from composer.kernels.niching import squared_distances, truncate
from composer.kernels.routes import has_loop, in_chunks
from composer.kernels.shapes import GroupObjectives, PlaceMask, PlaceValues


@has_loop
def raw_fitness(f: GroupObjectives) -> PlaceValues:
    """For each point the summed strength of those that dominate it. A point's strength is how many it dominates."""

    def summed_strength(f: GroupObjectives) -> PlaceValues:
        beats = as_weight(dominance_matrix(f), torch.float32)
        return torch.bmm(beats.sum(2).unsqueeze(1), beats).squeeze(1)

    return in_chunks(summed_strength, f, cost=f.shape[1] ** 2)


@has_loop
def space_and_thin(points: GroupObjectives, kept: PlaceMask, size: int) -> tuple[PlaceValues, PlaceMask]:
    """The two uses that SPEA2 has for the distances between the n points of a group.

    Returns each point's distance to its k-th nearest neighbour, with k the whole part of sqrt(n), and the `kept` points
    that are left when they have been truncated to `size`.
    """

    def measure(points: GroupObjectives, kept: PlaceMask) -> torch.Tensor:
        largest = torch.finfo(points.dtype).max  # the costs of infeasible points may overflow
        distances = squared_distances(points).nan_to_num_(largest, largest)
        distances.diagonal(dim1=1, dim2=2).fill_(torch.inf)
        room = nth_least(distances, isqrt(points.shape[1]) - 1).sqrt()
        return torch.stack([room, as_weight(truncate(distances, kept, size), room.dtype)], 2)

    room, left = in_chunks(measure, points, kept, cost=points.shape[1] ** 2).unbind(2)
    return room, left > 0


@has_loop
def spread_front(points: GroupObjectives, size: int) -> PlaceMask:
    """The non-dominated points, truncated to `size`. Of equal points the first is kept."""
    return space_and_thin(points, nondominated(points) & ~repeats(points), size)[1]
