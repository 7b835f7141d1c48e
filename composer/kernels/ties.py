"""The arithmetic of tied shapes; `composer.components.strategy.ties` says what it is for.

Matrices are flat rows, and a separable distribution has only their diagonals.
"""

from typing import TypeAlias

import torch
from jaxtyping import Bool, Float
from torch import Tensor
from torch.linalg import vector_norm

from composer.kernels.indexing import lookup, true_indices
from composer.kernels.neighbours import Lists, PerPair, Table, listed_products, listed_sums
from composer.kernels.routes import has_loop
from composer.kernels.shapes import PerGene, RowIndex

Pairs: TypeAlias = Bool[Tensor, "groups partners"]


@has_loop
def change_of_shape(update: Tensor, groups: RowIndex, real: PerGene) -> Table:
    """The updates of these `groups` without their mean diagonals, which change only the size; 0 for other groups."""
    own = real.index_select(0, groups)
    identity, flat = (own if update.ndim == 2 else own.diag_embed()).flatten(1), update.flatten(1)
    change = flat - identity * (flat * identity).sum(1, keepdim=True) / own.sum(1, keepdim=True)
    return change.new_zeros(len(real), change.shape[1]).index_copy_(0, groups, change.nan_to_num(0, 0, 0))


@has_loop
def weigh_evidence(
    evidence: PerPair,
    trend: Table,
    change: Table,
    groups: RowIndex,
    partners: Lists,
    real: PerGene,
    separable: bool,
    doubt: float,
    certain: float,
    memory: float,
) -> tuple[PerPair, Table]:
    """The next evidence and trends, after these `groups` have ended a generation.

    Each task's change is compared with the other's trend, by a cosine that is scaled to a chance deviation of 1. Only
    tasks with the same genes are compared. Half of that less `doubt` is added, within +-`certain`. A trend is the sum
    of a group's changes of unit norm, and keeps the share `memory` in each generation.
    """
    dim = real.sum(1, keepdim=True)
    by_chance = (dim if separable else dim * (dim + 1) / 2).sqrt()
    updated = torch.zeros_like(dim, dtype=torch.bool).index_fill_(0, groups, True)
    change, heading = (rows / vector_norm(rows, dim=1, keepdim=True).clamp(min=1e-150) for rows in (change, trend))
    alike = (lookup(real, partners) == real.unsqueeze(1)).all(2)
    own, theirs = alike & updated, alike & lookup(updated.squeeze(1), partners)
    cosines = listed_products(change, heading, partners, own) + listed_products(heading, change, partners, theirs)
    news = cosines * by_chance - doubt * (own.double() + theirs)
    return (evidence + news / 2).clamp(-certain, certain), torch.addcmul(change, trend, memory ** updated.double())


@has_loop
def pull_factors(
    factor: Tensor,
    factors: Tensor,
    inverse: Tensor,
    precision: Tensor,
    covariances: Tensor,
    lists: Lists,
    candidates: Pairs,
    real: PerGene,
    furthest: float,
    pull: float,
) -> tuple[Pairs, Tensor]:
    """Which `candidates` have near enough factors, and each `factor` moved by `pull` towards the mean of those.

    With R = A_t^-1 A_k, the trace of R is <A_t^-T, A_k> and its squared norm is <C_t^-1, C_k>. A candidate is near if
    the mean square of R, scaled to a diagonal of 1, differs less from I than `furthest`. `factors` and `covariances`
    are those of all groups, to which the `lists` refer, and `inverse` is A_t^-T.
    """
    dim = real.sum(1, keepdim=True)
    scale = listed_products(inverse.flatten(1), factors.flatten(1), lists, candidates) / dim
    square = listed_products(precision.flatten(1), covariances.flatten(1), lists, candidates) / dim
    tied = candidates & (scale > 0) & (square < (1 + furthest) * scale.square())
    count = tied.sum(1, keepdim=True).double()
    theirs = listed_sums(factors.flatten(1), lists, (1 / scale).where(tied, 0))
    change = (pull / (count + 1) * (theirs - count * factor.flatten(1))).view_as(factor)
    return tied, factor + change * (real if factor.ndim == 2 else real.unsqueeze(2))


@has_loop
def borrow_updates(
    update: Tensor,
    rate: Float[Tensor, "rows 1"],
    groups: RowIndex,
    borrowed: Table,
    change: Table,
    partners: Lists,
    tied: Pairs,
    helpers: float,
    fastest: float,
    longest: float,
) -> tuple[Tensor, Table]:
    """The `update` of each of these `groups` plus what it has `borrowed`, and what the other groups have by now.

    A group borrows the `change` of its `tied` partners, which count as `helpers` at the most. The sum counts less where
    its own learning `rate` is above `fastest`, and is cut to the norm `longest`.
    """
    weights = tied * (helpers / tied.sum(1, keepdim=True).double()).clamp(max=1)
    borrowed = borrowed + listed_sums(change, partners, weights)
    added = borrowed.index_select(0, groups) * (fastest / rate).clamp(max=1)
    added = added * (longest / vector_norm(added, dim=1, keepdim=True)).clamp(max=1)
    return update + added.view_as(update), borrowed.index_fill_(0, groups, 0)


@has_loop
def tied_pairs(tied: Pairs, groups: RowIndex, partners: Lists) -> tuple[RowIndex, RowIndex]:
    """Each of these `groups` once for each of its `tied` partners, and those partners."""
    pairs = true_indices(tied.index_select(0, groups))
    return lookup(groups, pairs // tied.shape[1]), partners.index_select(0, groups).take(pairs)


@has_loop
def promising_probes(
    least: Tensor,
    partners: Lists,
    success: Tensor,
    seen: Tensor,
    rows: Tensor,
    draws: Tensor,
    boost: float,
    rarest: float,
) -> tuple[RowIndex, Tensor, Tensor]:
    """The groups that probe, each arm's rate of success or 0 if it has nothing new, and what each arm's point costs.

    A group has an arm for each partner, whose point costs that partner's `least`, and a last one for their mean. If it
    has `rows`, it probes with a chance of `boost` times its best rate, and at least `rarest`.
    """
    costs = lookup(least, partners)
    costs = torch.cat([costs, costs.sum(1, keepdim=True)], 1)
    success = success * (costs != seen)
    success[:, -1] *= partners.shape[1] > 1
    best = success.amax(1)
    return true_indices((rows > 0) & (best > 0) & (draws < (boost * best).clamp(min=rarest))), success, costs
