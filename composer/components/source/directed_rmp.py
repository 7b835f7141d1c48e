from dataclasses import dataclass
from math import pi, sqrt

import torch
from torch import Generator, Tensor
from torch.special import ndtr, ndtri

from composer import Brood, Outcome, Source, State
from composer.components.successes import SPREAD, improvement, lehmer_mean
from composer.engine import Sizes
from composer.kernels.indexing import indices, lookup, true_indices
from composer.kernels.sampling import below, categorical
from composer.kernels.shapes import RowValues
from composer.toolbox import Checked, Rate, Share

LEAST_RATE = 0.1
QUANTILES = 32


@dataclass(kw_only=True)
class DirectedMating(Checked, Source):
    """Mates two tasks as often as the more eager one wishes, and gives most of their children to that one.

    EME-BI (Binh et al., 2022). m[a, b] is the rate at which task a wishes to learn from b. A random pair of the two
    tasks draws a rate around the larger of m[a, b] and m[b, a]. If it mates, each of its two children goes to a with
    probability m[a, b] / (m[a, b] + m[b, a]). Otherwise each parent has one child with any member of its own task. Here
    every row already has its task, so it draws its source with the odds that these pairings give.

    Args:
        rate: the first value of m.
        learning_rate: c. An entry of m rises by c times the Lehmer mean of the successful rates, or without any falls
            by the share c.
    """

    papers = ("binh2022emebi",)

    rate: Share = 0.3
    learning_rate: Rate = 0.06

    def pair_bytes(self, sizes: Sizes) -> int:
        """The wishes, and the tables that lead from them to the odds of each source."""
        return 8 * 8 * sizes.pairs

    def start(self, state: State, random: Generator) -> None:
        space = state.space
        self.wishes = state.x.new_full((space.groups, space.tasks), self.rate, dtype=torch.float64)
        # For each transfer: its row, its entry in `wishes`, and the rate that its parents drew.
        self.rows, self.pair, self.drawn = space.group[:0], space.group[:0], self.wishes.new_empty(0)

    def choose(self, state: State, brood: Brood, random: Generator) -> Brood:
        space = state.space
        returned = self.wishes.view(space.runs, space.tasks, space.tasks).mT.flatten(0, 1)
        larger = torch.maximum(self.wishes, returned)
        same_task = indices(space.tasks, larger) == space.task.unsqueeze(1)
        mating = _mean_of_clipped_normal(larger).masked_fill(same_task, 1)
        # The children that a task expects from one pairing with each task, and last from all pairs that do not mate.
        expected = torch.cat(
            [2 * mating * self.wishes / (self.wishes + returned), (1 - mating).sum(1, keepdim=True)], 1
        )
        action = categorical(expected, brood.group, random)
        refused = action == space.tasks
        source = brood.group.where(refused, space.sibling(brood.group, action))

        self.rows = true_indices(source != brood.group)
        self.pair = lookup(action + brood.group * space.tasks, self.rows)
        self.drawn = _rate_given_mating(larger.take(self.pair), random)
        place = below(state.size_of(brood.group) - 1, random, len(brood))
        other_member = state.member(brood.group, place + (place >= brood.parent % state.places))
        has_other = refused & (lookup(state.size, brood.group) > 1)
        return brood.replace(source=source, mates=other_member.where(has_other, -1).unsqueeze(1))

    def observe(self, state: State, brood: Brood, outcome: Outcome, random: Generator) -> None:
        if not len(brood):
            return
        gain = lookup(improvement(brood, outcome), self.rows)
        successful = lehmer_mean(self.drawn, gain, self.pair, self.wishes.numel()).view_as(self.wishes)
        raised, lowered = self.wishes + self.learning_rate * successful, self.wishes * (1 - self.learning_rate)
        self.wishes = raised.where(successful > 0, lowered).clamp(LEAST_RATE, 1)


def _mean_of_clipped_normal(mean: Tensor) -> Tensor:
    """The chance of mating at a rate that is normal around `mean`: the rate's mean once it is clipped to [0, 1]."""

    def mean_of_positive_part(centre: Tensor) -> Tensor:
        z = centre / SPREAD
        return SPREAD * (z * ndtr(z) + (-z.square() / 2).exp() / sqrt(2 * pi))

    return mean_of_positive_part(mean) - mean_of_positive_part(mean - 1)


def _rate_given_mating(mean: RowValues, random: Generator) -> RowValues:
    """The normal rate that a pair drew, given that it mated, which a high rate makes likelier."""
    offsets = SPREAD * ndtri((indices(QUANTILES, mean).double() + 0.5) / QUANTILES)
    odds = (mean.unsqueeze(1) + offsets).clamp(0, 1)
    return mean + lookup(offsets, categorical(odds, indices(len(mean), mean), random))
