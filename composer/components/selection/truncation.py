from dataclasses import dataclass

from torch import Generator, Tensor

from composer import State
from composer.components.selection.fronts import Cut, chosen_first, scaled_to_range
from composer.components.selection.ranking import Ranking
from composer.kernels.dominance import crowding_distance, order_by_front
from composer.kernels.picking import thin
from composer.kernels.shapes import GroupObjectives, PlaceIndex


@dataclass(kw_only=True)
class FrontsAndTruncation(Ranking):
    """Keeps whole fronts, and thins the last one by dropping its most crowded point again and again, as SPEA2 does.

    The selection of CMOPSO (Zhang, Zheng, Cheng, Qiu and Jin, 2018). Distances are taken on objectives scaled by the
    range of the first front. The survivors stand in NSGA-II's order.

    Args:
        parents: whether parents win a binary `tournament`, are drawn at random (`uniform`), or take turns (`each`).
    """

    papers = ("zhang2018cmopso",)

    def order(self, state: State, f: GroupObjectives, groups: Tensor, size: int, random: Generator) -> PlaceIndex:
        cut = Cut(f, size)
        chosen = thin(scaled_to_range(f, cut.rank == 0, cut.waiting), cut.kept, cut.waiting, size)
        return chosen_first(order_by_front(cut.rank, -crowding_distance(f, cut.rank)), chosen)
