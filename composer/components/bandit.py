"""Probability matching: the learning rule of `portfolio` and `learned_partner`."""

from dataclasses import dataclass
from typing import Annotated

import torch
from pydantic import Field
from torch import Generator, Tensor

from composer import Outcome, State
from composer.kernels.bandit import fade_and_add, match_probabilities, pull_arms
from composer.kernels.sampling import uniform
from composer.kernels.shapes import RowIndex
from composer.toolbox import NonNegative, Rate

STUCK = 1e-4  # a mean reward far below this is as good as none, so a task that is stuck tries everything again


@dataclass(kw_only=True)
class Bandit:
    """Learns for each run and task which of several arms pay, by probability matching.

    An accepted child earns the reward gain^`power` for its arm. With R the faded sum of an arm's rewards, n the faded
    count of its trials and K the number of arms, its quality is q = (R / (n + 1) + 1e-4)^`sharpness`, and its
    probability is `reserve` / K + (1 - `reserve`) q / sum(q).

    Args:
        reserve: the probability that is always shared equally.
        forgetting: the share by which rewards and trials fade in each step.
        power: an accepted child's reward is its gain to this power, so 0 counts successes.
        sharpness: the power of the mean rewards. Above 1, what pays poorly is dropped sooner.
        prior: each option starts as if `prior` times `pop_size` trials had each earned 1.
    """

    reserve: Rate = 0.15
    forgetting: Rate = 0.05
    power: NonNegative = 0.5
    sharpness: Annotated[float, Field(ge=0, le=20)] = 1.0
    prior: NonNegative = 0.0

    def reset(self, state: State, arms: int) -> None:
        self.rewards = state.x.new_full((state.space.groups, arms), self.prior * state.places, dtype=torch.float64)
        self.trials = self.rewards.clone()

    def probabilities(self) -> Tensor:
        return match_probabilities(self.rewards, self.trials, STUCK, self.sharpness, self.reserve)

    def pull(self, group: RowIndex, random: Generator) -> RowIndex:
        draws = uniform(random, group.shape[0], dtype=torch.float32)
        return pull_arms(self.rewards, self.trials, STUCK, self.sharpness, self.reserve, group, draws)

    def credit(self, group: RowIndex, arm: RowIndex, outcome: Outcome) -> None:
        accepted, gain, rows = outcome._accepted_and_gain()
        fade_and_add(self.rewards, self.trials, group, arm, accepted, gain, rows, 1 - self.forgetting, self.power)
