from dataclasses import dataclass
from typing import Literal

from torch import Generator, Tensor

from composer import State
from composer.components.selection.fronts import reference_directions, without_penalties
from composer.components.selection.ranking import Ranking
from composer.kernels import costs
from composer.kernels.dominance import order_by_front, pareto_rank
from composer.kernels.niching import intercepts, nearest_direction, niche_turns
from composer.kernels.sampling import uniform
from composer.kernels.shapes import GroupObjectives, PlaceIndex


@dataclass(kw_only=True)
class ReferenceDirections(Ranking):
    """Keeps whole fronts, and fills up with points near the reference directions that have the fewest.

    NSGA-III (Deb and Jain, 2014). The directions are the largest two-layer lattice that fits the population.

    Args:
        parents: whether parents win a binary `tournament`, are drawn at random (`uniform`), or take turns (`each`).
    """

    papers = ("deb2014nsga3",)

    parents: Literal["tournament", "uniform", "each"] = "uniform"

    def order(self, state: State, f: GroupObjectives, groups: Tensor, size: int, random: Generator) -> PlaceIndex:
        space = state.space
        f = without_penalties(state, f, groups)
        rank = pareto_rank(f)
        split = rank.kthvalue(size, keepdim=True).values
        counted = (rank <= split) & (f[..., 0] < costs.infeasible(f.dtype))
        shifted = (f - state.ideal[groups].unsqueeze(1)).masked_fill_(~counted.unsqueeze(2), 0)
        shifted /= state.scale[groups].unsqueeze(1)
        normalised = shifted / intercepts(shifted, counted, space.real_objectives[groups]).unsqueeze(1)

        directions = reference_directions(space.task_objectives, size, f.device, f.dtype)[space.task[groups]]
        niche, distance = nearest_direction(normalised, directions)
        turn = niche_turns(niche, distance, rank < split, rank == split, directions.shape[1], random)
        return order_by_front(rank, turn + uniform(random, *directions.shape[:2]).gather(1, niche))
