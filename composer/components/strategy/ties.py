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
from composer.kernels.indexing import lookup
from composer.kernels.neighbours import listed_products, listed_sums
from composer.kernels.shapes import RowIndex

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
        real, factor = rows_of(whole.real, groups), rows_of(whole.factor, groups)
        identity = (real if whole.separable else real.diag_embed()).flatten(1)
        dim = real.sum(1, keepdim=True)
        # An update's mean diagonal changes only the size of the distribution, which is each task's own affair.
        change = update.flatten(1) - identity * (update.flatten(1) * identity).sum(1, keepdim=True) / dim
        change = change.nan_to_num(0, 0, 0)
        updated = torch.ones_like(whole.step, dtype=torch.bool)
        if groups is not None:
            change = torch.zeros_like(self.trend).index_copy_(0, groups, change)
            updated = torch.zeros_like(updated).index_fill_(0, groups, True)
        self._weigh_evidence(state, whole, partners, updated, change)

        self.tied = self.tied & (self.evidence > ENOUGH)
        if state.step - self.last_pull >= state.space.genes // GENES_PER_STEP:
            self.last_pull = state.step
            if (candidates := rows_of(self.evidence > ENOUGH, groups)).any():
                factor = self._pulled(whole, partners, groups, candidates, factor)
        if not self.tied.any():
            self.borrowed.zero_()
            return factor, update
        weights = self.tied * (HELPERS / self.tied.sum(1, keepdim=True).double()).clamp(max=1)
        self.borrowed += listed_sums(change, partners, weights * lookup(updated.squeeze(1), partners))
        borrowed = rows_of(self.borrowed, groups) * (FASTEST / rate).clamp(max=1)
        borrowed = borrowed * (LONGEST / torch.linalg.vector_norm(borrowed, dim=1, keepdim=True)).clamp(max=1)
        self.borrowed *= ~updated
        return factor, update + borrowed.view_as(update)

    def forget(self, groups: RowIndex) -> None:
        """These groups have restarted, so their recent updates say nothing about the next."""
        self.trend.index_fill_(0, groups, 0)
        self.borrowed.index_fill_(0, groups, 0)
        self.tied.index_fill_(0, groups, False)

    def untie(self, new_partners: Bool[Tensor, "groups partners"]) -> None:
        self.evidence, self.tied = self.evidence * ~new_partners, self.tied & ~new_partners

    def _weigh_evidence(
        self, state: State, whole: Distribution, partners: Partners, updated: Tensor, change: Tensor
    ) -> None:
        """Compare each task's update with the other's trend, by a cosine that is scaled to a chance deviation of 1."""
        dim = state.space.dim.unsqueeze(1).double()
        by_chance = (dim if whole.separable else dim * (dim + 1) / 2).sqrt()
        change, trend = _unit(change), _unit(self.trend)
        alike = (lookup(state.space.real_genes, partners) == state.space.real_genes.unsqueeze(1)).all(2)
        own, theirs = alike & updated, alike & lookup(updated.squeeze(1), partners)
        cosines = listed_products(change, trend, partners, own) + listed_products(trend, change, partners, theirs)
        news = cosines * by_chance - DOUBT * (own.double() + theirs)
        self.evidence = (self.evidence + news / 2).clamp(-CERTAIN, CERTAIN)
        self.trend = torch.addcmul(change, self.trend, TREND_MEMORY ** updated.double())

    def _pulled(
        self, whole: Distribution, partners: Partners, groups: RowIndex | None, candidates: Tensor, factor: Tensor
    ) -> Tensor:
        """Tie the `candidates` whose factors are near enough, and move each group's factor towards theirs."""
        lists, real = rows_of(partners, groups), rows_of(whole.real, groups)
        dim = real.sum(1, keepdim=True)
        # With R = A_t^-1 A_k, the trace of R is <A_t^-T, A_k> and its squared norm is <C_t^-1, C_k>.
        if whole.separable:
            inverse = real / factor
            precision, covariance = inverse.square(), whole.factor.square()
        else:
            inverse = torch.linalg.inv_ex(factor).inverse.mT * real.unsqueeze(2)
            precision, covariance = inverse @ inverse.mT, whole.factor @ whole.factor.mT
        scale = listed_products(inverse.flatten(1), whole.factor.flatten(1), lists, candidates) / dim
        square = listed_products(precision.flatten(1), covariance.flatten(1), lists, candidates) / dim
        tied = candidates & (scale > 0) & (square < (1 + FURTHEST) * scale.square())
        self.tied = tied if groups is None else self.tied.index_copy(0, groups, tied)

        count = tied.sum(1, keepdim=True).double()
        theirs = listed_sums(whole.factor.flatten(1), lists, (1 / scale).where(tied, 0))
        pull = (PULL / (count + 1) * (theirs - count * factor.flatten(1))).view_as(factor)
        return factor + pull * (real if whole.separable else real.unsqueeze(2))


def _unit(rows: Tensor) -> Tensor:
    return rows / torch.linalg.vector_norm(rows, dim=1, keepdim=True).clamp(min=1e-150)
