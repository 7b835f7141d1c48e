"""Probes: now and then a task evaluates a partner's best point, or the mean of its partners' best points.

The mean pays where there are many near tasks, since their errors cancel in it. Each kind of probe is made about as
often as it has lately been better than the strategy's own samples.
"""

import torch
from jaxtyping import Float
from torch import Generator, Tensor

from composer.components.partners import Partners
from composer.engine import Component, State
from composer.kernels.indexing import lookup, true_indices
from composer.kernels.neighbours import listed_sums
from composer.kernels.sampling import categorical, chance
from composer.kernels.shapes import Genes, RowIndex, RowMask

RAREST = 0.03
"""The least chance of a probe in a step."""
FIRST_RATE = 0.15
LEARNING_RATE = 0.3
BOOST = 2


class Probes(Component):
    """A group has one *arm* for each of its partners, and a last one for their mean."""

    def __init__(self, state: State, partners: Partners) -> None:
        self.success: Float[Tensor, "groups arms"] = state.f.new_full(
            (len(partners), partners.shape[1] + 1), FIRST_RATE
        ).double()
        self.seen = torch.full_like(self.success, torch.inf)
        """What each arm's point cost its owners when it was last probed. A point is probed only once."""
        self.group, self.arm = partners[:0, 0], partners[:0, 0]
        """The probes of this step."""

    def plan(self, state: State, partners: Partners, willing: RowMask, random: Generator) -> RowIndex:
        """Decide which of the `willing` groups probe in this step, and return the source of each probe."""
        costs = lookup(state.f.double().sum(2).amin(1), partners)
        costs = torch.cat([costs, costs.sum(1, keepdim=True)], 1)
        success = self.success * (costs != self.seen)
        success[:, -1] *= partners.shape[1] > 1
        best = success.amax(1)
        self.group = true_indices(willing & (best > 0) & chance((BOOST * best).clamp(min=RAREST), random, len(best)))
        self.arm = categorical((success + 0.02 * (success > 0)).square(), self.group, random)
        self.seen[self.group, self.arm] = costs[self.group, self.arm]
        # The mean is counted as a transfer from each of the partners in turn.
        return partners[self.group, self.arm.where(self.arm < partners.shape[1], state.step % partners.shape[1])]

    def points(self, state: State, partners: Partners) -> Genes:
        """The genes of this step's probes. Where no partner has a gene, the task's own best point gives it."""
        space, lists = state.space, lookup(partners, self.group)
        best = lookup(state.members, state.member(space.group, state.ranking[:, 0]))
        slots = torch.arange(lists.shape[1], device=lists.device)
        weights = ((self.arm.unsqueeze(1) == slots) | (self.arm.unsqueeze(1) == lists.shape[1])).to(best.dtype)
        real = space.real_genes.to(best.dtype)
        total, count = listed_sums(best * real, lists, weights), listed_sums(real, lists, weights)
        return (total / count).where(count > 0, lookup(best, self.group))

    def credit(self, paid_off: RowMask) -> None:
        """Learn which of this step's probes were better than the strategy's own samples."""
        rate = self.success[self.group, self.arm]
        self.success[self.group, self.arm] = rate.lerp(paid_off.double(), LEARNING_RATE).clamp(min=1e-3)
