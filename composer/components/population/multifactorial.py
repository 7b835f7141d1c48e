from torch import Generator

from composer import Brood, Population, State
from composer.toolbox import integers


class Multifactorial(Population):
    """Treats all tasks as one population, in which each child's task is drawn at random.

    MFEA (Gupta, Ong and Feng, 2016). A run gets as many children as it has members, so a task's number of children
    varies from step to step.
    """

    papers = ("gupta2016mfea",)

    def plan(self, state: State, random: Generator) -> Brood:
        group = Brood.even(state, state.places).group
        group = state.space.sibling(group, integers(state.space.tasks, random, len(group)))
        return Brood(group=group, source=group)
