from dataclasses import dataclass

from torch import Generator, Tensor

from composer import State, Survivors
from composer.components.selection.ranking import Ranking
from composer.kernels.dominance import order_by_front
from composer.kernels.shapes import GroupObjectives, PlaceIndex
from composer.kernels.strength import raw_fitness, space_and_thin


@dataclass(kw_only=True)
class StrengthPareto(Ranking):
    """Keeps the non-dominated points, filled up by their strength-based fitness or thinned where they are closest.

    SPEA2 (Zitzler, Laumanns and Thiele, 2001). A point's fitness, of which less is better, is the summed strength of
    the points that dominate it plus a density below 1. The survivors are sorted by the fitness that they had among
    parents and children.

    Args:
        parents: whether parents win a binary `tournament`, are drawn at random (`uniform`), or take turns (`each`).
        scaled: whether distances are taken on objectives divided by `State.scale`, and not on the raw ones.
    """

    papers = ("zitzler2001spea2",)

    scaled: bool = True

    def order(self, state: State, f: GroupObjectives, groups: Tensor, size: int, random: Generator) -> PlaceIndex:
        return self._by_fitness(state, f, groups, size)

    def arrange(self, state: State) -> Survivors:
        order = self._by_fitness(state, state.f, state.space.group, state.places)
        origin = state.member(state.space.group.unsqueeze(1), order)
        return Survivors(origin=origin, gain=state.f.new_empty(0), best_first=True)

    def _by_fitness(self, state: State, f: GroupObjectives, groups: Tensor, size: int) -> PlaceIndex:
        raw = raw_fitness(f)
        points = f / state.scale[groups].unsqueeze(1) if self.scaled else f
        room, kept = space_and_thin(points, raw == 0, size)
        return order_by_front((~kept).long(), raw + 1 / (2 + room))
