from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import numpy as np
import torch
from torch import Generator, Tensor

from composer.components.selection.ranking import Ranking
from composer.engine import State
from composer.kernels import costs
from composer.kernels.dominance import order_by_front, pareto_rank
from composer.kernels.niching import intercepts, nearest_direction, niche_turns
from composer.kernels.sampling import uniform
from composer.kernels.shapes import GroupObjectives, PlaceIndex
from composer.kernels.weights import two_layers


@dataclass(kw_only=True)
class ReferenceDirections(Ranking):
    """Whole fronts first, and then points near the reference directions that have the fewest.

    NSGA-III (Deb and Jain, 2014). The directions are the largest two-layer lattice that fits the population.
    """

    parents: Literal["tournament", "uniform", "each"] = "uniform"

    def order(self, state: State, f: GroupObjectives, groups: Tensor, size: int, random: Generator) -> PlaceIndex:
        space = state.space
        # Points with a penalty come after the others. They would span the plane, and crowd the first front.
        f = f.masked_fill(state.penalised(f, groups.unsqueeze(1)).unsqueeze(2), costs.infeasible(f.dtype))
        rank = pareto_rank(f)
        split = rank.kthvalue(size, keepdim=True).values
        counted = (rank <= split) & (f[..., 0] < costs.infeasible(f.dtype))
        shifted = (f - state.ideal[groups].unsqueeze(1)).masked_fill_(~counted.unsqueeze(2), 0)
        shifted /= state.scale[groups].unsqueeze(1)
        normalised = shifted / intercepts(shifted, counted, space.real_objectives[groups]).unsqueeze(1)

        directions = _directions(space.task_objectives, size, f.device, f.dtype)[space.task[groups]]
        niche, distance = nearest_direction(normalised, directions)
        turn = niche_turns(niche, distance, rank < split, rank == split, directions.shape[1], random)
        return order_by_front(rank, turn + uniform(random, *directions.shape[:2]).gather(1, niche))


@lru_cache(maxsize=4)
def _directions(objectives: tuple[int, ...], count: int, device: torch.device, dtype: torch.dtype) -> Tensor:
    """Unit vectors for each task, padded with zeros, to which no point is nearest."""
    table = np.zeros((len(objectives), count, max(objectives)))
    for task, own in enumerate(objectives):
        points = two_layers(count, own)
        table[task, : len(points), :own] = points / np.linalg.norm(points, axis=1, keepdims=True)
    return torch.tensor(table, device=device, dtype=dtype)
