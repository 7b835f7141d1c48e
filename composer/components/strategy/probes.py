"""Probes: now and then a task evaluates a partner's best point, or the mean of its partners' best points.

The mean pays where there are many near tasks, since their errors cancel in it. Each kind of probe is made about as
often as it has lately been better than all of the strategy's own samples in its step.
"""

import torch
from jaxtyping import Float
from torch import Generator, Tensor

from composer import State
from composer.components.partners import Partners
from composer.engine import Component
from composer.kernels.costs import least_costs
from composer.kernels.indexing import indices, lookup
from composer.kernels.neighbours import listed_sums
from composer.kernels.sampling import categorical, uniform
from composer.kernels.shapes import Genes, GroupCounts, RowIndex, RowMask
from composer.kernels.ties import promising_probes

FIRST_SUCCESS, LEARNING_RATE = 0.15, 0.3
BOOST, RAREST = 2, 0.03
"""A task's chance of a probe in a step is this multiple of its best rate of success, and at least the second number."""
CURIOSITY = 0.02
"""What is added to each rate of success when the kind is chosen, so that none is given up for good."""


class Probes(Component):
    """A group has one kind of probe, or *arm*, for each of its partners, and a last one for their mean."""

    def __init__(self, partners: Partners) -> None:
        shape = len(partners), partners.shape[1] + 1
        self.success: Float[Tensor, "groups arms"] = partners.new_full(shape, FIRST_SUCCESS, dtype=torch.float64)
        self.seen = torch.full_like(self.success, torch.inf)
        """What each arm's point cost its owners when it was last probed. A point is probed only once."""
        self.group = self.arm = partners[:0, 0]
        """The probes that wait for their evaluation."""

    def plan(self, state: State, partners: Partners, rows: GroupCounts, random: Generator) -> RowIndex:
        """Decide which of the groups that have `rows` probe in this step, and return the source of each probe."""
        draws, count = uniform(random, state.space.groups, dtype=torch.float32), partners.shape[1]
        self.group, success, costs = promising_probes(
            least_costs(state.f), partners, self.success, self.seen, rows, draws, BOOST, RAREST
        )
        if not self.group.shape[0]:
            return self.group
        self.arm = categorical((success + CURIOSITY * (success > 0)).square(), self.group, random)
        self.seen[self.group, self.arm] = costs[self.group, self.arm]
        # The mean is counted as a transfer from each of the partners in turn.
        return partners[self.group, self.arm.where(self.arm < count, state.step % count)]

    def points(self, state: State, partners: Partners) -> Genes:
        """The genes of this step's probes. Where no partner has a gene, the task's own best point gives it."""
        space, lists, arm = state.space, lookup(partners, self.group), self.arm.unsqueeze(1)
        best = lookup(state.members, state.member(space.group, state.ranking[:, 0]))
        weights = ((arm == indices(lists.shape[1], lists)) | (arm == lists.shape[1])).to(best.dtype)
        real = space.real_genes.to(best.dtype)
        total, count = listed_sums(best * real, lists, weights), listed_sums(real, lists, weights)
        return (total / count).where(count > 0, lookup(best, self.group))

    def credit(self, paid_off: RowMask) -> None:
        """Learn which of this step's probes were better than the strategy's own samples."""
        rate = self.success[self.group, self.arm]
        self.success[self.group, self.arm] = rate.lerp(paid_off.double(), LEARNING_RATE).clamp(min=1e-3)
        self.group = self.arm = self.group[:0]

    def failing(self) -> Tensor:
        """Which partners have been tried, and have paid less than a new one is expected to."""
        return self.success[:, :-1] < FIRST_SUCCESS

    def forget(self, new_partners: Tensor) -> None:
        self.success[:, :-1].masked_fill_(new_partners, FIRST_SUCCESS)
