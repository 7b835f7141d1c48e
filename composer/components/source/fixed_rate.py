from dataclasses import dataclass

from pydantic import InstanceOf
from torch import Generator

from composer import Brood, Source, State
from composer.components.inherited import Inherited
from composer.toolbox import Checked, Rate, bernoulli


@dataclass(kw_only=True)
class FixedRate(Checked, Source):
    """Lets each child learn from a random other task with probability `rate`.

    Args:
        rate: a number, or an `Inherited` value that each child has from its parent.
    """

    rate: Rate | InstanceOf[Inherited] = 0.3

    def choose(self, state: State, brood: Brood, random: Generator) -> Brood:
        other = state.space.other_group(brood.group, random)
        rate = brood.trait(state, self.rate.trait) if isinstance(self.rate, Inherited) else self.rate
        return brood.replace(source=other.where(bernoulli(rate, random, len(brood)), brood.group))
