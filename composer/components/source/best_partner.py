from dataclasses import dataclass

import torch
from torch import Generator
from torch.special import ndtr, ndtri

from composer import Brood, Outcome, Source, State
from composer.components.successes import SPREAD, improvement, lehmer_mean
from composer.engine import Sizes
from composer.kernels.indexing import lookup, true_indices
from composer.kernels.sampling import below, chance, uniform
from composer.kernels.shapes import RowValues
from composer.toolbox import Checked, Rate

LEAST_RATE = 0.01


@dataclass(kw_only=True)
class BestPartner(Checked, Source):
    """Lets each parent meet a random task, and mate with one of its members at a rate that follows success.

    LSA-MFEA (Thang et al., 2021). A meeting draws its own rate around the mean rate of the two tasks, and a mating
    gives two children. The task whose successful rates were highest in the last step, and above their mean, is the
    *best partner*: it is never refused.

    Args:
        rate: the first mean rate of every pair of tasks.
        learning_rate: c. A mean rate rises by c times the Lehmer mean of the successful rates, or without any falls by
            the share c.
    """

    papers = ("thang2021lsa",)

    rate: Rate = 0.5
    learning_rate: Rate = 0.02

    def pair_bytes(self, sizes: Sizes) -> int:
        """The mean rates, and the tables that lead to the next ones."""
        return 7 * 8 * sizes.pairs

    def start(self, state: State, random: Generator) -> None:
        space = state.space
        self.means = state.x.new_full((space.groups, space.tasks), self.rate, dtype=torch.float64)
        self.best = torch.full_like(space.group, -1)
        # For each meeting that led to a transfer: its first row, its entry in `means`, and the rate that it drew.
        self.rows, self.pair, self.drawn = space.group[:0], space.group[:0], self.means.new_empty(0)

    def choose(self, state: State, brood: Brood, random: Generator) -> Brood:
        space = state.space
        task = below(space.tasks, random, len(brood))
        pair, partner = task + brood.group * space.tasks, space.sibling(brood.group, task)
        drawn = _normal_within_unit(self.means.take(pair), random).masked_fill(
            task == lookup(self.best, brood.group), 1
        )
        transfers = chance(drawn, random, len(brood)) & (partner != brood.group) & state.transfer_enabled

        self.rows = true_indices(transfers)
        self.pair, self.drawn = lookup(pair, self.rows), lookup(drawn, self.rows)
        mate = state.random_member(partner, random).where(transfers, -1)
        brood = brood.replace(source=partner.where(transfers, brood.group), mates=mate.unsqueeze(1))
        return Brood.join([brood, brood.take(self.rows)])

    def observe(self, state: State, brood: Brood, outcome: Outcome, random: Generator) -> None:
        if not len(brood):
            return
        gain = improvement(brood, outcome)
        better_child = torch.maximum(lookup(gain, self.rows), gain[len(brood) - len(self.rows) :])
        successful = lehmer_mean(self.drawn, better_child, self.pair, self.means.numel()).view_as(self.means)

        ahead = successful.where(successful > self.means, 0)
        self.best = ahead.argmax(1).where(ahead.amax(1) > 0, -1)
        raised, lowered = self.means + self.learning_rate * successful, self.means * (1 - self.learning_rate)
        self.means = raised.where(successful > 0, lowered).clamp(LEAST_RATE, 1)


def _normal_within_unit(mean: RowValues, random: Generator) -> RowValues:
    """A normal draw around `mean`, given that it lies between 0 and 1, by inverting the distribution on that part."""
    share = ndtr(-mean / SPREAD).lerp(ndtr((1 - mean) / SPREAD), uniform(random, len(mean)))
    return (mean + SPREAD * ndtri(share)).clamp(0, 1)
