from torch import Generator

from composer.engine import Brood, Population, State
from composer.kernels.sampling import below


class Multifactorial(Population):
    """One population for all tasks: each child's task is drawn uniformly, so a task's number of children varies.

    MFEA (Gupta, Ong and Feng, 2016).
    """

    papers = ("gupta2016mfea",)

    def plan(self, state: State, random: Generator) -> Brood:
        group = Brood.even(state, state.places).group
        group = state.space.sibling(group, below(state.space.tasks, random, len(group)))
        return Brood(group=group, source=group)
