"""Pareto ranks and crowding for many groups at once. All objectives are minimised."""

import torch
from jaxtyping import Bool
from torch import Tensor

from composer.kernels.indexing import as_weight, indices, stable_order, true_indices
from composer.kernels.routes import has_loop, in_chunks
from composer.kernels.shapes import GroupObjectives, Objectives, PlaceIndex, PlaceMask, PlaceValues, RowIndex, RowMask

PEELS_PER_WAIT = 8


def dominates(a: Tensor, b: Tensor) -> Tensor:
    """Whether `a` is nowhere worse than `b` and somewhere better, along the last dimension."""
    difference = a - b
    return (difference.amax(-1) <= 0) & (difference.amin(-1) < 0)


def dominance_matrix(f: GroupObjectives) -> Bool[Tensor, "groups winner loser"]:
    first, *others = f.permute(2, 0, 1).contiguous()
    no_worse = first.unsqueeze(2) <= first.unsqueeze(1)
    for column in others:
        no_worse &= column.unsqueeze(2) <= column.unsqueeze(1)
    return no_worse & ~no_worse.transpose(1, 2)


@has_loop
def pareto_rank(f: GroupObjectives) -> PlaceIndex:
    """Each point's non-dominated front, from 0. Equal points share a front."""
    _, places, objectives = f.shape
    if objectives == 1:
        values, order = f.squeeze(2).sort()
        steps = values.diff(prepend=values[:, :1]) > 0
        return torch.empty_like(order).scatter_(1, order, steps.cumsum(1))
    return in_chunks(_peel_fronts, f, cost=places * places)


def _peel_fronts(f: GroupObjectives) -> PlaceIndex:
    beats = as_weight(dominance_matrix(f), torch.float32)
    waiting = beats.new_ones(f.shape[0], 1, f.shape[1])
    rank = torch.zeros_like(waiting)
    while True:
        for _ in range(PEELS_PER_WAIT):
            waiting = torch.bmm(waiting, beats).clamp_(max=1)
            rank += waiting
        if not waiting.any():
            return rank.squeeze(1).long()


@has_loop
def nondominated(f: GroupObjectives) -> PlaceMask:
    """The first front alone, which is quicker than all of them."""
    _, places, objectives = f.shape
    if objectives == 1:
        return (f == f.amin(1, keepdim=True)).squeeze(2)
    return in_chunks(lambda part: ~dominance_matrix(part).any(1), f, cost=places * places)


@has_loop
def repeats(f: GroupObjectives) -> PlaceMask:
    """Whether an earlier point of the group has the same objectives."""
    groups, places, objectives = f.shape
    order = indices(places, f).expand(groups, places)
    for column in f.unbind(2):
        order = order.gather(1, column.gather(1, order).argsort(stable=True))
    lined_up = f.gather(1, order.unsqueeze(2).expand(-1, -1, objectives))
    same = lined_up.diff(dim=1).abs_().amax(2) == 0
    return same.new_zeros(groups, places).scatter_(1, order[:, 1:], same)


@has_loop
def crowding_distance(f: GroupObjectives, rank: PlaceIndex) -> PlaceValues:
    """NSGA-II's crowding distance within each front. An objective that is constant on a front adds nothing."""
    groups, places, objectives = f.shape
    columns = f.transpose(1, 2).contiguous()
    order = columns.argsort(stable=True)
    order = order.gather(2, rank.unsqueeze(1).expand(-1, objectives, -1).gather(2, order).argsort(stable=True))
    values = columns.gather(2, order)

    # Every objective now lists the same fronts in the same stretches.
    front = rank.gather(1, order[:, 0])
    sizes = rank.new_zeros(groups, places).scatter_add_(1, rank, torch.ones_like(rank))
    ends = sizes.cumsum(1)
    first, last = (ends - sizes).gather(1, front).unsqueeze(1), (ends - 1).gather(1, front).unsqueeze(1)
    extent = values.gather(2, last.expand_as(order)) - values.gather(2, first.expand_as(order))

    position = indices(places, f)
    gap = (values.roll(-1, 2) - values.roll(1, 2)).div_(extent)
    gap.masked_fill_((position == first) | (position == last), torch.inf).masked_fill_(extent == 0, 0)
    return torch.empty_like(gap).scatter_(2, order, gap).sum(1)


@has_loop
def order_by_front(rank: PlaceIndex, cost: Tensor) -> PlaceIndex:
    """Places by rising front, and within a front by rising cost; ties keep their order."""
    order = cost.argsort(stable=True)
    return order.gather(1, rank.gather(1, order).argsort(stable=True))


@has_loop
def fitness_order(f: GroupObjectives) -> PlaceIndex:
    """Places from best to worst: by value with one objective, else by front and then by falling crowding distance."""
    if f.shape[2] == 1:
        return stable_order(f.squeeze(2))
    rank = pareto_rank(f)
    return order_by_front(rank, crowding_distance(f, rank).neg_())


def advances(f: Objectives, group: RowIndex, members: GroupObjectives, front: PlaceMask, *, among: RowMask) -> RowMask:
    """Which of the rows `among` dominate a member of their group's `front`; with one objective, beat its best."""

    def test(f: Objectives, group: RowIndex) -> RowMask:
        return (dominates(f.unsqueeze(1), members.index_select(0, group)) & front.index_select(0, group)).any(1)

    if members.shape[2] == 1:
        return among & (f.squeeze(1) < members.amin((1, 2)).index_select(0, group))
    rows = true_indices(among)
    return torch.zeros_like(among).index_copy_(0, rows, in_chunks(test, f[rows], group[rows], cost=members[0].numel()))
