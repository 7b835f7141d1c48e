"""Tied shapes: tasks whose covariance updates predict each other's add them up.

Related tasks often have the same curvature even where their optima differ, and learning it is what costs CMA-ES most of
its evaluations. An update is in the coordinates of z, so it means the same to two tasks only while their factors A
agree. Tied tasks therefore also pull their factors together. None of this costs an evaluation.
"""

import torch
from jaxtyping import Bool, Float
from torch import Tensor

from composer import State
from composer.components.partners import Partners
from composer.components.strategy.distribution import Distribution
from composer.components.strategy.tables import rows_of
from composer.engine import Component
from composer.kernels.routes import also_on_arrays, to_host
from composer.kernels.shapes import RowIndex
from composer.kernels.ties import borrow_updates, change_of_shape, pull_factors, weigh_evidence

DOUBT = 0.05
"""What is taken off the evidence in each generation, so that it falls for tasks that share nothing."""
ENOUGH, CERTAIN = 1.0, 8.0
"""The evidence from which tasks are tied, and its limit in both directions."""
TREND_MEMORY = 0.96
FURTHEST = 2.0
"""Tasks are tied only while the mean square of A_t^-1 A_k, scaled to a diagonal of 1, differs less from I than this."""
PULL = 0.3
GENES_PER_STEP = 8
"""Factors are compared and pulled every genes / 8 steps: it takes an inverse, and many genes learn slowly."""
HELPERS = 3
"""The updates of more partners than this are scaled to count as this many."""
FASTEST, LONGEST = 0.05, 0.7
"""Borrowed updates count less where a task's own learning rate is above the first, and are cut to the second norm."""

PerPair = Float[Tensor, "groups partners"]


class Ties(Component):
    """What the groups know of one another's shapes. Matrices are kept flat, as rows."""

    def __init__(self, distribution: Distribution, partners: Partners) -> None:
        self.trend = torch.zeros_like(distribution.factor).flatten(1)
        """The fading sum of a group's recent updates, each of unit norm."""
        self.borrowed = torch.zeros_like(self.trend)
        """The partners' updates since the group's last generation."""
        self.evidence: PerPair = self.trend.new_zeros(partners.shape)
        self.tied: Bool[Tensor, "groups partners"] = self.evidence > 0
        self.last_pull = 0

    def share(
        self,
        state: State,
        whole: Distribution,
        partners: Partners,
        groups: RowIndex | None,
        update: Tensor,
        rate: Tensor,
    ) -> tuple[Tensor, Tensor]:
        """Take the updates of the `groups` that have ended a generation, and give each what its partners add.

        Returns:
            Those groups' factors after the pull, and their updates with the borrowed ones added.
        """
        factor, ended = rows_of(whole.factor, groups), state.space.group if groups is None else groups
        change = change_of_shape(update, ended, whole.real)
        self.evidence, self.trend = weigh_evidence(
            self.evidence,
            self.trend,
            change,
            ended,
            partners,
            whole.real,
            whole.separable,
            DOUBT,
            CERTAIN,
            TREND_MEMORY,
        )
        related, self.tied = _related_and_tied(self.evidence, self.tied)
        if state.step - self.last_pull >= state.space.genes // GENES_PER_STEP:
            self.last_pull = state.step
            if to_host(candidates := rows_of(related, groups)).any():
                factor = self._pulled(whole, partners, groups, candidates, factor)
        if not to_host(self.tied).any():
            self.borrowed.zero_()
            return factor, update
        update, self.borrowed = borrow_updates(
            update, rate, ended, self.borrowed, change, partners, self.tied, HELPERS, FASTEST, LONGEST
        )
        return factor, update

    def forget(self, groups: RowIndex) -> None:
        """These groups have restarted, so their recent updates say nothing about the next."""
        self.trend.index_fill_(0, groups, 0)
        self.borrowed.index_fill_(0, groups, 0)
        self.tied.index_fill_(0, groups, False)

    def untie(self, new_partners: Bool[Tensor, "groups partners"]) -> None:
        self.evidence, self.tied = self.evidence * ~new_partners, self.tied & ~new_partners

    def _pulled(
        self, whole: Distribution, partners: Partners, groups: RowIndex | None, candidates: Tensor, factor: Tensor
    ) -> Tensor:
        """Tie the `candidates` whose factors are near enough, and move each group's factor towards theirs."""
        lists, real = rows_of(partners, groups), rows_of(whole.real, groups)
        if whole.separable:
            inverse = real / factor
            precision, covariance = inverse.square(), whole.factor.square()
        else:
            inverse = torch.linalg.inv_ex(factor).inverse.mT * real.unsqueeze(2)
            precision, covariance = inverse.bmm(inverse.mT), whole.factor.bmm(whole.factor.mT)
        tied, factor = pull_factors(
            factor, whole.factor, inverse, precision, covariance, lists, candidates, real, FURTHEST, PULL
        )
        self.tied = tied if groups is None else self.tied.index_copy(0, groups, tied)
        return factor


@also_on_arrays
def _related_and_tied(evidence: PerPair, tied: Tensor) -> tuple[Tensor, Tensor]:
    """The pairs with enough evidence, and those of the `tied` pairs that still have it."""
    related = evidence > ENOUGH
    return related, tied & related
