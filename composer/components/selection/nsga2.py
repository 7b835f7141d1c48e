from dataclasses import dataclass

from torch import Generator, Tensor

from composer import State
from composer.components.selection.ranking import Ranking
from composer.kernels.dominance import fitness_order
from composer.kernels.shapes import GroupObjectives, PlaceIndex


@dataclass(kw_only=True)
class RankAndCrowding(Ranking):
    """Keeps whole non-dominated fronts, and fills up with the least crowded points of the next.

    NSGA-II (Deb et al., 2002).

    Args:
        parents: whether parents win a binary `tournament`, are drawn at random (`uniform`), or take turns (`each`).
    """

    papers = ("deb2002nsga2",)

    def order(self, state: State, f: GroupObjectives, groups: Tensor, size: int, random: Generator) -> PlaceIndex:
        return fitness_order(f)
