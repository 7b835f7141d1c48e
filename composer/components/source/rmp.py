from dataclasses import dataclass

from torch import Generator

from composer.components.parameters import Checked, Rate
from composer.engine import Brood, Source, State
from composer.kernels.sampling import below, chance


@dataclass(kw_only=True)
class RandomMating(Checked, Source):
    """Each parent meets a partner of any task. Across tasks they mate with probability `rate` (rmp), else it mutates.

    MFEA (Gupta, Ong and Feng, 2016).
    """

    papers = ("gupta2016mfea",)

    rate: Rate = 0.3

    def choose(self, state: State, brood: Brood, random: Generator) -> Brood:
        partner = state.space.sibling(brood.group, below(state.space.tasks, random, len(brood)))
        mates = chance(self.rate, random, len(brood))
        return brood.replace(source=partner.where(mates, brood.group), mutate_only=(partner != brood.group) & ~mates)
