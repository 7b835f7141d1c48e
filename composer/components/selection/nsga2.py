from dataclasses import dataclass

from torch import Generator, Tensor

from composer.components.selection.ranking import Ranking
from composer.engine import State
from composer.kernels.dominance import fitness_order
from composer.kernels.shapes import GroupObjectives, PlaceIndex


@dataclass(kw_only=True)
class RankAndCrowding(Ranking):
    """Whole fronts first, and then the least crowded. NSGA-II (Deb et al., 2002)."""

    papers = ("deb2002nsga2",)

    def order(self, state: State, f: GroupObjectives, groups: Tensor, size: int, random: Generator) -> PlaceIndex:
        return fitness_order(f)
