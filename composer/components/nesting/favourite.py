from dataclasses import dataclass

from torch import Generator

from composer import Brood, Outcome, State
from composer.components.nesting.split import Options
from composer.components.successes import improvement
from composer.kernels.indexing import count_by, lookup, sum_by
from composer.kernels.shapes import RowIndex
from composer.toolbox import Rate, bernoulli, integers


@dataclass(kw_only=True)
class Favourite(Options):
    """Gives most children to the option that gained most in each task the last time, and deals out the rest evenly.

    The ensemble of EME-BI (Binh et al., 2022). The favourite is the option that gained most for each evaluation when
    they were last used, or a random one if none gained. At first it is the last option.

    Args:
        options: the components by name. One that is None is left out.
        reserve: the share of the children that is dealt out evenly.
    """

    papers = ("binh2022emebi",)

    reserve: Rate = 0.6

    def start(self, state: State, random: Generator) -> None:
        super().start(state, random)
        self.favourite = state.size.new_full((state.space.groups,), len(self.parts) - 1)  # -1 where none gained

    def assign(self, state: State, brood: Brood, random: Generator) -> RowIndex:
        options = len(self.parts)
        favourite = self.favourite.where(self.favourite >= 0, integers(options, random, state.space.groups))
        evenly = bernoulli(self.reserve, random, len(brood))
        return integers(options, random, len(brood)).where(evenly, lookup(favourite, brood.group))

    def learn(self, state: State, brood: Brood, outcome: Outcome, choice: RowIndex) -> None:
        cell, cells = choice + brood.group * len(self.parts), state.space.groups * len(self.parts)
        pay = sum_by(cell, improvement(brood, outcome), cells) / (count_by(cell, cells) + 1)
        pay = pay.view(state.space.groups, -1)
        self.favourite = pay.argmax(1).where(pay.amax(1) > 0, -1)
