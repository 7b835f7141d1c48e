from dataclasses import dataclass

from torch import Generator

from composer import Brood, Outcome, State
from composer.components.bandit import Bandit
from composer.components.nesting.split import Options
from composer.kernels.shapes import RowIndex


@dataclass(kw_only=True)
class Portfolio(Bandit, Options):
    """Shares the children among several options, and learns for each run and task which of them pay.

    The rule is probability matching; `Bandit` has its formulas.

    Args:
        options: the components by name. One that is None is left out.
        reserve: the probability that is always shared equally.
        forgetting: the share by which rewards and trials fade in each step.
        power: an accepted child's reward is its gain to this power, so 0 counts successes.
        sharpness: the power of the mean rewards. Above 1, what pays poorly is dropped sooner.
        prior: each option starts as if `prior` times `pop_size` trials had each earned 1.
    """

    def start(self, state: State, random: Generator) -> None:
        super().start(state, random)
        self.reset(state, len(self.parts))

    def assign(self, state: State, brood: Brood, random: Generator) -> RowIndex:
        return self.pull(brood.group, random)

    def learn(self, state: State, brood: Brood, outcome: Outcome, choice: RowIndex) -> None:
        self.credit(brood.group, choice, outcome)
