from dataclasses import dataclass
from typing import Literal

import torch
from torch import Generator

from composer.components.nesting.split import Options
from composer.components.parameters import Rate
from composer.engine import Brood, Outcome, State
from composer.kernels.indexing import count_by, sum_by
from composer.kernels.sampling import categorical
from composer.kernels.shapes import RowIndex


@dataclass(kw_only=True)
class Portfolio(Options):
    """Holds several components and learns, for each run and task, which of them pays.

    An option's probability is its share of the mean rewards, with `reserve` shared equally. Rewards and trials fade
    by `forgetting` in each step. The `reward` of a child is 1 if it was accepted, or its gain if it was.
    """

    reserve: Rate = 0.15
    forgetting: Rate = 0.05
    reward: Literal["accepted", "gain"] = "accepted"

    def start(self, state: State, random: Generator) -> None:
        super().start(state, random)
        self.rewards = state.x.new_zeros(state.space.groups, len(self.parts), dtype=torch.float64)
        self.trials = torch.zeros_like(self.rewards)

    def probabilities(self) -> torch.Tensor:
        pay = self.rewards / (self.trials + 1) + 1e-300
        return pay * ((1 - self.reserve) / pay.sum(1, keepdim=True)) + self.reserve / pay.shape[1]

    def assign(self, state: State, brood: Brood, random: Generator) -> RowIndex:
        return categorical(self.probabilities(), brood.group, random)

    def learn(self, state: State, brood: Brood, outcome: Outcome, choice: RowIndex) -> None:
        cell, cells = torch.add(choice, brood.group, alpha=self.trials.shape[1]), self.trials.numel()
        reward = outcome.accepted.double()
        if self.reward == "gain":
            reward *= outcome.gain
        keep = 1 - self.forgetting
        self.rewards = torch.add(sum_by(cell, reward, cells).view_as(self.rewards), self.rewards, alpha=keep)
        self.trials = torch.add(count_by(cell, cells).view_as(self.trials), self.trials, alpha=keep)
