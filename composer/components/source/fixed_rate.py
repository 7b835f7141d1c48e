from dataclasses import dataclass

from torch import Generator

from composer.components.parameters import Checked, Rate
from composer.engine import Brood, Source, State
from composer.kernels.sampling import chance


@dataclass(kw_only=True)
class FixedRate(Checked, Source):
    """Each child learns from a random other task with probability `rate`."""

    rate: Rate = 0.3

    def choose(self, state: State, brood: Brood, random: Generator) -> Brood:
        other = state.space.other_group(brood.group, random)
        return brood.replace(source=other.where(chance(self.rate, random, len(brood)), brood.group))
