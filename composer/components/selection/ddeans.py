from dataclasses import dataclass

import torch
from torch import Generator, Tensor

from composer import State
from composer.components.selection.fronts import Cut, without_penalties
from composer.components.selection.ranking import Ranking
from composer.kernels.dominance import order_by_front
from composer.kernels.indexing import indices
from composer.kernels.picking import pivot_turns
from composer.kernels.sampling import uniform
from composer.kernels.shapes import GroupObjectives, PlaceIndex, PlaceMask

# What keeps objectives and directions above 0, and the weight of an axis against the others in finding its extreme.
TINY = 1e-6


@dataclass(kw_only=True)
class DynamicDecomposition(Ranking):
    """Keeps whole fronts, and fills up with the best point near each direction that is farthest from those taken.

    DDEA+NS (He, Zhou, Chen and Zhang, 2019). A front is scaled to [0, 1], and its extreme points come first, in random
    order. Then the direction farthest from those picked becomes the pivot, and of the points around it the one with the
    least Tchebycheff value along it is picked. Every front is ordered in this way, for the tournaments.

    Args:
        parents: whether parents win a binary `tournament`, are drawn at random (`uniform`), or take turns (`each`).
    """

    papers = ("he2019ddea",)

    def order(self, state: State, f: GroupObjectives, groups: Tensor, size: int, random: Generator) -> PlaceIndex:
        f = without_penalties(state, f, groups, spare_raw=True)
        cut, real = Cut(f, size), state.space.real_objectives[groups].unsqueeze(1)
        f = f.double().masked_fill(~cut.feasible.unsqueeze(2), 0) / state.scale[groups].unsqueeze(1)
        least, largest = (_over_front(f, cut.rank, reduction) for reduction in ("amin", "amax"))
        points = (f - least + TINY) / (largest - least + TINY) * real
        directions = (points / points.sum(2, keepdim=True)).clamp_(min=TINY)

        extreme = _extremes(points, cut.rank, real)
        from_splitting = (size - cut.kept.sum(1) - (cut.waiting & extreme).sum(1)).clamp_(min=0) * cut.waiting.any(1)
        turn = pivot_turns(points, directions, cut.rank, extreme, (cut.kept & ~extreme).sum(1) + from_splitting)
        return order_by_front(cut.rank, turn + uniform(random, *turn.shape))


def _over_front(values: Tensor, rank: PlaceIndex, reduction: str) -> Tensor:
    """For each point the least or the largest of values[groups, places, objectives] in its front."""
    front = rank.unsqueeze(2).expand_as(values)
    return torch.zeros_like(values).scatter_reduce_(1, front, values, reduction, include_self=False).gather(1, front)


def _extremes(points: GroupObjectives, rank: PlaceIndex, real: Tensor) -> PlaceMask:
    """For each front and axis i, the first point that minimises max(f_i, 1e6 times the largest of the others)."""
    largest, axis = points.max(2, keepdim=True)
    is_largest = indices(points.shape[2], points) == axis
    others = torch.where(is_largest, points.masked_fill(is_largest, 0).amax(2, keepdim=True), largest)
    achievement = torch.maximum(points, others / TINY)
    place = indices(rank.shape[1], rank).unsqueeze(1)
    candidate = place.where(achievement == _over_front(achievement, rank, "amin"), len(place))
    return ((place == _over_front(candidate, rank, "amin")) & real).any(2)
