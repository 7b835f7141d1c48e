from dataclasses import dataclass

from torch import Generator

from composer import Brood, Outcome, Source, State
from composer.components.bandit import Bandit
from composer.components.partners import are_guesses, redrawn, short_lists
from composer.kernels.indexing import entries
from composer.toolbox import Checked, Count


@dataclass(kw_only=True)
class NearPartner(Checked, Bandit, Source):
    """Lets every child learn from one of a few near tasks, and learns for each task which of them pay.

    Each task's short list holds the nearest tasks by their `features`. Without features it is drawn at random, and the
    partner that has paid least makes room for another from time to time. Memory grows with the number of tasks, not its
    square. The rule is probability matching, with the partners as its options; `Bandit` has the formulas.

    Args:
        reserve: the probability that is always shared equally.
        forgetting: the share by which rewards and trials fade in each step.
        power: an accepted child's reward is its gain to this power, so 0 counts successes.
        sharpness: the power of the mean rewards. Above 1, what pays poorly is dropped sooner.
        prior: each option starts as if `prior` times `pop_size` trials had each earned 1.
        partners: the length of each list.
        period: the number of steps with transfers after which a random list changes one partner.
    """

    partners: Count = 10
    period: Count = 5

    @property
    def most_partners(self) -> int:
        return self.partners

    def start(self, state: State, random: Generator) -> None:
        self.lists = short_lists(state.space, self.partners, random)
        self.reset(state, self.lists.shape[1])
        self.arm, self.steps = state.space.group[:0], 0

    def choose(self, state: State, brood: Brood, random: Generator) -> Brood:
        if self.lists.shape[1] == 1:
            return brood.replace(source=entries(self.lists, brood.group, 0))
        self.arm = self.pull(brood.group, random)
        return brood.replace(source=entries(self.lists, brood.group, self.arm))

    def observe(self, state: State, brood: Brood, outcome: Outcome, random: Generator) -> None:
        if self.lists.shape[1] == 1 or not len(brood):
            return
        self.credit(brood.group, self.arm, outcome)
        self.steps += 1
        if self.steps % self.period == 0 and are_guesses(state.space, self.lists):
            pay = (self.rewards + 0.1) / (self.trials + 1)  # so that a partner is tried before it goes
            lists = redrawn(state.space, self.lists, pay == pay.amin(1, keepdim=True), random)
            self.rewards, self.trials = (table * (lists == self.lists) for table in (self.rewards, self.trials))
            self.lists = lists
