from dataclasses import dataclass

from torch import Generator

from composer.components.parameters import Checked, Share, share_of
from composer.engine import Brood, Population, State


@dataclass(kw_only=True)
class Shrinking(Checked, Population):
    """Subpopulations shrink in step with the budget spent, to the share `final` of `pop_size`.

    SM-MFEA (Binh et al.). Each task gets as many children as it has members.
    """

    papers = ("binh-smmfea",)

    final: Share = 0.3

    def plan(self, state: State, random: Generator) -> Brood:
        return Brood.even(state, state.places)

    def size(self, state: State) -> int:
        first = state.space.pop_size
        last = share_of(self.final, first, least=4)
        return int(first - (first - last) * state.progress)
