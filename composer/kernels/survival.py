"""How children find their operators, and how the survivors take their places."""

import torch
from torch import Tensor

from composer.kernels.dominance import crowding_distance, nondominated, repeats
from composer.kernels.indexing import (
    best_row_by,
    indices,
    lookup,
    padded,
    rows_by_label,
    stable_order,
    tabulate,
    take_from_both,
)
from composer.kernels.routes import also_on_arrays, has_loop
from composer.kernels.shapes import (
    Genes,
    GroupCounts,
    GroupGenes,
    GroupObjectives,
    Objectives,
    PlaceIndex,
    PlaceMask,
    RowIndex,
    RowMask,
    RowValues,
)


@has_loop
def route_rows(transfers: RowMask, mutate_only: RowMask | None) -> tuple[RowIndex, ...]:
    """The rows of the variation, those of the transfer, and those that stay copies of their parents."""
    route = transfers.long()
    return rows_by_label(route if mutate_only is None else route.masked_fill_(mutate_only, 2), 3)


@has_loop
def take_survivors(
    x: GroupGenes, f: GroupObjectives, child_x: Genes, child_f: Objectives, origin: PlaceIndex, in_place: bool
) -> tuple[GroupGenes, GroupObjectives]:
    """The genes and costs at each place, by `Survivors.origin`. With `in_place` the CPU route writes into `x`."""
    return take_from_both(x.flatten(0, 1), child_x, origin), take_from_both(f.flatten(0, 1), child_f, origin)


@has_loop
def placed_children(origin: PlaceIndex, members: int, children: int) -> RowMask:
    """Whether each child stands at some place."""
    return origin.new_zeros(members + children, dtype=torch.bool).scatter_(0, origin.flatten(), True)[members:]


def relative_gain(before: Tensor, after: Tensor) -> Tensor:
    """By what share of its size a cost has fallen, from 0 to 1."""
    return (before - after).div_(before.abs()).nan_to_num_(0).clamp_(0, 1)


@has_loop
def replace_parents(
    f: GroupObjectives, child_f: Objectives, parent: RowIndex, tolerated: RowMask | None
) -> tuple[PlaceIndex, RowValues]:
    """Each member gives way to the best of its children that are nowhere worse than it, or are `tolerated`.

    The best has the least sum of costs, and is the last of those that tie. Returns who holds each place, as in
    `Survivors.origin`, and each of those children's largest relative gain.
    """
    members = f.shape[0] * f.shape[1]
    held = lookup(f.flatten(0, 1), parent)
    wins = (child_f <= held).all(1)
    if tolerated is not None:
        wins |= tolerated
    _, winner = best_row_by(parent, child_f.sum(1).masked_fill(~wins, torch.inf), members)
    origin = (winner + members).where(winner >= 0, indices(members, winner))
    return origin.view(f.shape[:2]), relative_gain(held, child_f).amax(1) * wins


@has_loop
def costs_by_group(cost: Objectives, group: RowIndex, groups: int, empty: float) -> tuple[PlaceIndex, GroupObjectives]:
    """Each group's rows, as `tabulate` gives them, and their costs with `empty` in the gaps."""
    table = tabulate(group, groups)
    return table, lookup(padded(cost, empty), table)


@has_loop
def best_points(table: PlaceIndex, cost: GroupObjectives, most: int) -> RowIndex:
    """Of `costs_by_group`, each group's best row, or with several objectives the `most` least crowded of its front."""
    if cost.shape[2] == 1:
        return table.gather(1, cost.argmin(1)).flatten()
    out = ~nondominated(cost) | repeats(cost)
    order = stable_order(crowding_distance(cost, out.long()).masked_fill_(out, -1).neg_())[:, :most]
    return table.gather(1, order)[indices(order.shape[1], order) < (~out).sum(1, keepdim=True)]


@also_on_arrays
def kept_rows(table: PlaceIndex, kept: PlaceMask) -> RowIndex:
    """The entries of `table` that are `kept`, in order."""
    return table[kept]


@has_loop
def kept_first(table: PlaceIndex, kept: PlaceMask, size: GroupCounts, places: int) -> tuple[RowIndex, GroupCounts]:
    """Each group's `kept` entries and then its others, up to `places`, and the larger of their count and `size`."""
    return table.gather(1, stable_order((~kept).long())[:, :places]).flatten(), size.maximum(kept.sum(1))
