from dataclasses import dataclass
from math import pi, sin
from typing import Literal

import torch
from torch import Generator, Tensor

from composer import State
from composer.components.selection.fronts import Cut, chosen_first, scaled_to_range, without_penalties
from composer.components.selection.ranking import Ranking
from composer.kernels.dominance import order_by_front
from composer.kernels.indexing import indices, invert, stable_order
from composer.kernels.picking import unit_vectors, widest_angle_first
from composer.kernels.shapes import GroupObjectives, PlaceIndex, PlaceMask, PlaceValues


@dataclass(kw_only=True)
class VectorAngles(Ranking):
    """Keeps whole fronts, and fills up with the points at the widest angle to those that are kept.

    VaEA (Xiang, Zhou, Li and Chen, 2017). The objectives are scaled to [0, 1], and their sum measures a point's
    convergence. After each addition, the waiting point at the smallest angle to a kept one takes its place, if that
    angle is below pi / (2 (N + 1)) for N survivors and the waiting point has the smaller sum.

    Args:
        parents: whether parents win a binary `tournament`, are drawn at random (`uniform`), or take turns (`each`).
    """

    papers = ("xiang2017vaea",)

    parents: Literal["tournament", "uniform", "each"] = "uniform"

    def order(self, state: State, f: GroupObjectives, groups: Tensor, size: int, random: Generator) -> PlaceIndex:
        f = without_penalties(state, f, groups, spare_raw=True)
        cut = Cut(f, size)
        counted = cut.kept | cut.waiting
        points = scaled_to_range(f, counted, counted)
        directions, convergence = unit_vectors(points), points.sum(2)

        seeds = _extreme_and_converged(directions, convergence, cut.waiting, state.space.real_objectives[groups])
        chosen = torch.where(cut.kept.any(1, keepdim=True), cut.kept, seeds)
        least_angle = pi / (2 * (size + 1))
        chosen = widest_angle_first(directions, convergence, chosen, counted, size, (2 * sin(least_angle / 2)) ** 2)
        return chosen_first(order_by_front(cut.rank, convergence), chosen)


def _extreme_and_converged(
    directions: GroupObjectives, convergence: PlaceValues, waiting: PlaceMask, real: Tensor
) -> PlaceMask:
    """The waiting point at the smallest angle to each axis, and as many again that have the smallest sums."""
    nearest = directions.masked_fill(~waiting.unsqueeze(2), -1).argmax(1, keepdim=True)
    extreme = ((indices(waiting.shape[1], waiting).unsqueeze(1) == nearest) & real.unsqueeze(1)).any(2)
    position = invert(stable_order(convergence.masked_fill(~waiting, torch.inf)))
    return waiting & (extreme | (position < real.sum(1, keepdim=True)))
