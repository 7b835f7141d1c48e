from dataclasses import dataclass

import torch
from torch import Generator

from composer import Brood, Outcome, Source, State
from composer.engine import Sizes
from composer.kernels.indexing import count_by, sum_by
from composer.kernels.sampling import categorical
from composer.toolbox import Checked, Rate


@dataclass(kw_only=True)
class SelectionMatrix(Checked, Source):
    """Learns for each task how often to mate with each task, itself included, and how often to mutate instead.

    The similar mating probability smp of SM-MFEA (Binh et al.), Algorithms 2 and 3. An action's reward is the mean
    squared gain of its children (equation 6). Its share s becomes (1 - lr) s + lr r, where r is its part of all rewards
    (equation 7). With K tasks, its probability is (1 - mu) s + mu / (K + 1).

    Args:
        learning_rate: lr, how far the probabilities move in one step.
        reserve: the probability mu that is always shared equally among the actions.
    """

    papers = ("binh-smmfea",)

    learning_rate: Rate = 0.1
    reserve: Rate = 0.1

    def pair_bytes(self, sizes: Sizes) -> int:
        """The shares, and the rewards with the tables that lead from them to the next shares."""
        return 6 * 8 * sizes.pairs

    def start(self, state: State, random: Generator) -> None:
        actions = state.space.tasks + 1  # the last is "mutate"
        self.shares = state.x.new_full((state.space.groups, actions), 1 / actions, dtype=torch.float64)

    def choose(self, state: State, brood: Brood, random: Generator) -> Brood:
        tasks = state.space.tasks
        probability = self.shares * (1 - self.reserve) + self.reserve / (tasks + 1)
        self.action = categorical(probability, brood.group, random)
        mutates = self.action == tasks
        source = brood.group.where(mutates, state.space.sibling(brood.group, self.action))
        return brood.replace(source=source, mutate_only=mutates)

    def observe(self, state: State, brood: Brood, outcome: Outcome, random: Generator) -> None:
        if not len(brood):
            return
        cell, cells = torch.add(self.action, brood.group, alpha=self.shares.shape[1]), self.shares.numel()
        reward = sum_by(cell, outcome.gain.double().square(), cells) / count_by(cell, cells).clamp(min=1)
        reward = reward.view_as(self.shares)
        total = reward.sum(1, keepdim=True)
        self.shares = self.shares.lerp(reward / total, self.learning_rate).where(total > 0, self.shares)
