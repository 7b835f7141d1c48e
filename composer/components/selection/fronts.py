"""What the selections share that keep whole fronts while they fit, and then choose from the front that does not."""

from functools import lru_cache

import numpy as np
import torch
from torch import Tensor

from composer import State
from composer.kernels import costs
from composer.kernels.dominance import pareto_rank
from composer.kernels.indexing import stable_order
from composer.kernels.shapes import GroupObjectives, PlaceIndex, PlaceMask
from composer.kernels.weights import two_layers


class Cut:
    """The contestants' fronts, cut where `size` is reached.

    Only feasible contestants have a place in objective space, so the masks hold no others. If the cut falls among the
    infeasible ones, nobody is waiting, and their ranks alone decide.

    Attributes:
        rank: each contestant's front, from 0.
        feasible: the contestants that are feasible.
        kept: those in the fronts that fit whole.
        waiting: those in the splitting front, which holds the last survivor.
    """

    def __init__(self, f: GroupObjectives, size: int) -> None:
        self.rank = pareto_rank(f)
        self.feasible = is_feasible(f)
        splitting = self.rank.kthvalue(size, keepdim=True).values
        self.kept = self.feasible & (self.rank < splitting)
        self.waiting = self.feasible & (self.rank == splitting)


def without_penalties(state: State, f: GroupObjectives, groups: Tensor, *, spare_raw: bool = False) -> GroupObjectives:
    """Points with a penalty count as barely infeasible. They would stretch every range, and crowd the first front.

    Args:
        spare_raw: leave alone the tasks that declare their ideal point. A benchmark such as MaF3 has a long tail of
            true values that look like penalties, and a published algorithm must meet those as its authors' code does.
    """
    penalised = state.penalised(f, groups.unsqueeze(1))
    if spare_raw:
        penalised &= ~state.space.declares_ideal[groups].unsqueeze(1)
    return f.masked_fill(penalised.unsqueeze(2), costs.infeasible(f.dtype))


def is_feasible(f: GroupObjectives) -> PlaceMask:
    return f[..., 0] < costs.infeasible(f.dtype)


def least_of(f: GroupObjectives, among: PlaceMask) -> Tensor:
    """The least value of each objective, as [groups, 1, objectives]; infinite in a group with no such point."""
    return f.masked_fill(~among.unsqueeze(2), torch.inf).amin(1, keepdim=True)


def scaled_to_range(f: GroupObjectives, among: PlaceMask, shown: PlaceMask) -> GroupObjectives:
    """The `shown` points in float64, scaled so that the points `among` span [0, 1]. The others are 0.

    An objective in which the points `among` are all equal keeps its units.
    """
    f = f.double()
    least = least_of(f, among)
    span = -least_of(-f, among) - least
    # The cap keeps a squared distance finite, however far a point lies outside a tiny range.
    return ((f - least) / span.where(span > 0, 1)).clamp_(max=1e100).masked_fill_(~shown.unsqueeze(2), 0)


def chosen_first(order: PlaceIndex, chosen: PlaceMask) -> PlaceIndex:
    """The same order, with the chosen contestants moved to its head."""
    return order.gather(1, stable_order((~chosen).gather(1, order).double()))


@lru_cache(maxsize=4)
def reference_directions(objectives: tuple[int, ...], count: int, device: torch.device, dtype: torch.dtype) -> Tensor:
    """For each task the largest two-layer lattice of at most `count` points, as unit vectors padded with zeros."""
    table = np.zeros((len(objectives), count, max(objectives)))
    for own in set(objectives):
        points = two_layers(count, own)
        table[np.equal(objectives, own), : len(points), :own] = points / np.linalg.norm(points, axis=1, keepdims=True)
    return torch.tensor(table, device=device, dtype=dtype)
