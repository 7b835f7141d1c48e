from dataclasses import dataclass

from torch import Generator

from composer import Brood, Population, State
from composer.toolbox import Checked, Share, share_of


@dataclass(kw_only=True)
class Shrinking(Checked, Population):
    """Shrinks each task's population linearly as the budget is spent.

    SM-MFEA (Binh et al.), Algorithm 1. The size is N0 - (N0 - Nmin) times the share of the budget that is spent, where
    N0 is `pop_size`. Each task gets as many children as it has members.

    Args:
        final: the last size Nmin as a share of `pop_size`. At least four members stay.
    """

    papers = ("binh-smmfea",)

    final: Share = 0.3

    def plan(self, state: State, random: Generator) -> Brood:
        return Brood.even(state, state.places)

    def size(self, state: State) -> int:
        first = state.space.pop_size
        last = share_of(self.final, first, least=4)
        return int(first - (first - last) * state.progress)
