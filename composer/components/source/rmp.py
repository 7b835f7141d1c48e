from dataclasses import dataclass

from torch import Generator

from composer import Brood, Source, State
from composer.toolbox import Checked, Rate, bernoulli, integers


@dataclass(kw_only=True)
class RandomMating(Checked, Source):
    """Pairs each parent with a member of any task; across tasks they mate with probability `rate`, or only mutate.

    The assortative mating of MFEA (Gupta, Ong and Feng, 2016).

    Args:
        rate: the random mating probability, rmp.
    """

    papers = ("gupta2016mfea",)

    rate: Rate = 0.3

    def choose(self, state: State, brood: Brood, random: Generator) -> Brood:
        partner = state.space.sibling(brood.group, integers(state.space.tasks, random, len(brood)))
        mates = bernoulli(self.rate, random, len(brood))
        return brood.replace(source=partner.where(mates, brood.group), mutate_only=(partner != brood.group) & ~mates)
