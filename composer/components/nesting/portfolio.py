from dataclasses import dataclass

from torch import Generator

from composer.components.bandit import Bandit
from composer.components.nesting.split import Options
from composer.engine import Brood, Outcome, State
from composer.kernels.shapes import RowIndex


@dataclass(kw_only=True)
class Portfolio(Bandit, Options):
    """Holds several components and learns, for each run and task, which of them pays."""

    def start(self, state: State, random: Generator) -> None:
        super().start(state, random)
        self.reset(state, len(self.parts))

    def assign(self, state: State, brood: Brood, random: Generator) -> RowIndex:
        return self.pull(brood.group, random)

    def learn(self, state: State, brood: Brood, outcome: Outcome, choice: RowIndex) -> None:
        self.credit(brood.group, choice, outcome)
