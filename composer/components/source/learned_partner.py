from dataclasses import dataclass

from torch import Generator

from composer.components.bandit import Bandit
from composer.components.parameters import Checked
from composer.engine import Brood, Outcome, Source, State


@dataclass(kw_only=True)
class LearnedPartner(Checked, Bandit, Source):
    """Every child learns from another task, and each task learns which of them pay. Made for a portfolio."""

    def start(self, state: State, random: Generator) -> None:
        self.reset(state, max(state.space.tasks - 1, 1))

    def choose(self, state: State, brood: Brood, random: Generator) -> Brood:
        space = state.space
        if space.tasks <= 2:
            return brood.replace(source=space.other_group(brood.group, random))
        self.arm = self.pull(brood.group, random)
        task = self.arm + (self.arm >= space.task.index_select(0, brood.group))
        return brood.replace(source=space.sibling(brood.group, task))

    def observe(self, state: State, brood: Brood, outcome: Outcome, random: Generator) -> None:
        if state.space.tasks > 2 and len(brood):
            self.credit(brood.group, self.arm, outcome)
