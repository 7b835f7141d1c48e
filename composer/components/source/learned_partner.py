from dataclasses import dataclass

from torch import Generator

from composer import Brood, Outcome, Source, State
from composer.components.bandit import Bandit
from composer.engine import Sizes
from composer.toolbox import Checked


@dataclass(kw_only=True)
class LearnedPartner(Checked, Bandit, Source):
    """Lets every child learn from another task, and learns for each task which of the others pay.

    It is made for a portfolio, which decides how many children transfer. The rule is probability matching, with the
    other tasks as its options; `Bandit` has the formulas.

    Args:
        reserve: the probability that is always shared equally.
        forgetting: the share by which rewards and trials fade in each step.
        power: an accepted child's reward is its gain to this power, so 0 counts successes.
        sharpness: the power of the mean rewards. Above 1, what pays poorly is dropped sooner.
        prior: each option starts as if `prior` times `pop_size` trials had each earned 1.
    """

    def pair_bytes(self, sizes: Sizes) -> int:
        """The rewards and trials, before and after a step, and the probabilities."""
        return 5 * 8 * sizes.pairs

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
