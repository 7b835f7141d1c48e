from dataclasses import dataclass

from torch import Generator

from composer import Brood, Population, State
from composer.kernels.sampling import shuffles
from composer.toolbox import Checked, Count


@dataclass(kw_only=True)
class Shuffled(Checked, Population):
    """Makes every member a parent once in a generation of several steps, in a new random order each time.

    It stands in for a steady-state loop over a random order, as in MTEA/D-TSD (Li, Gong and Gu, 2024). A step has at
    least one child for each task.

    Args:
        steps: the number of steps in a generation. The more there are, the sooner a child can breed.
    """

    steps: Count = 5

    def start(self, state: State, random: Generator) -> None:
        self.order = shuffles(random, state.space.groups, state.places)

    def plan(self, state: State, random: Generator) -> Brood:
        steps = min(self.steps, state.places)
        part = state.step % steps
        if part == 0 or self.order.shape[1] != state.places:
            self.start(state, random)
        places = self.order[:, part * state.places // steps : (part + 1) * state.places // steps]
        brood = Brood.even(state, places.shape[1])
        return brood.replace(parent=state.member(brood.group, places.flatten() % state.size_of(brood.group)))
