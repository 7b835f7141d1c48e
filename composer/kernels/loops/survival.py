import numpy as np
from numpy import ndarray

from composer.kernels.loops import loop
from composer.kernels.loops.dominance import crowding_distance, nondominated, repeats
from composer.kernels.loops.indexing import (
    count_by,
    overwrite,
    rows_by_label,
    rows_side_by_side,
    stable_order,
    take_from_both,
    take_in_place,
)


def route_rows(transfers: ndarray, mutate_only: ndarray | None) -> tuple[ndarray, ...]:
    if mutate_only is None:
        return (~transfers).nonzero()[0], transfers.nonzero()[0], np.empty(0, np.int64)
    route = transfers.astype(np.int64)
    route[mutate_only] = 2
    return rows_by_label(route, 3)


def take_survivors(
    x: ndarray, f: ndarray, child_x: ndarray, child_f: ndarray, origin: ndarray, in_place: bool
) -> tuple[ndarray, ndarray]:
    index, genes, costs = origin.ravel(), x.reshape(-1, x.shape[2]), f.reshape(-1, f.shape[2])
    if in_place:
        return overwrite(genes, child_x, index).reshape(x.shape), take_in_place(costs, child_f, index).reshape(f.shape)
    shape = (*origin.shape, -1)
    return take_from_both(genes, child_x, index).reshape(shape), take_from_both(costs, child_f, index).reshape(shape)


@loop
def placed_children(origin: ndarray, members: int, children: int) -> ndarray:
    placed = np.zeros(children, np.bool_)
    for at in origin.ravel():
        if members <= at < members + children:
            placed[at - members] = True
    return placed


@loop
def replace_parents(
    f: ndarray, child_f: ndarray, parent: ndarray, tolerated: ndarray | None
) -> tuple[ndarray, ndarray]:
    groups, places, objectives = f.shape
    origin, least = np.arange(groups * places), np.full(groups * places, np.inf, f.dtype)
    gain, total = np.zeros(len(parent), f.dtype), np.zeros(len(parent), f.dtype)
    for row, member in enumerate(parent):
        held, wins = f[member // places, member % places], True
        for objective in range(objectives):
            wins &= child_f[row, objective] <= held[objective]
            total[row] += child_f[row, objective]
        if tolerated is not None:
            wins |= tolerated[row]
        if wins:
            for objective in range(objectives):
                if child_f[row, objective] < held[objective]:
                    gain[row] = max(
                        gain[row], min((held[objective] - child_f[row, objective]) / abs(held[objective]), 1)
                    )
            if total[row] <= least[member] and total[row] < np.inf:
                least[member], origin[member] = total[row], groups * places + row
    return origin.reshape(groups, places), gain


@loop
def costs_by_group(cost: ndarray, group: ndarray, groups: int, empty: float) -> tuple[ndarray, ndarray]:
    table = rows_side_by_side(group, groups, count_by(group, groups).max())
    costs = np.empty((groups, table.shape[1], cost.shape[1]), cost.dtype)
    for own in range(groups):
        for place, row in enumerate(table[own]):
            for objective in range(cost.shape[1]):
                costs[own, place, objective] = cost[row, objective] if row < len(cost) else empty
    return table, costs


@loop
def kept_first(table: ndarray, kept: ndarray, size: ndarray, places: int) -> tuple[ndarray, ndarray]:
    width = min(places, table.shape[1])
    rows, counted = np.empty(len(table) * width, np.int64), size.copy()
    for own in range(len(table)):
        filled = 0
        for wanted in (True, False):
            for place in range(table.shape[1]):
                if kept[own, place] == wanted:
                    if filled < width:
                        rows[own * width + filled] = table[own, place]
                    filled += 1
            if wanted:
                counted[own] = max(counted[own], filled)
    return rows, counted


def best_points(table: ndarray, cost: ndarray, most: int) -> ndarray:
    group = np.arange(len(table))
    if cost.shape[2] == 1:
        return table[group, cost[..., 0].argmin(1)]
    out = ~nondominated(cost) | repeats(cost)
    order = stable_order(np.where(out, 1, -crowding_distance(cost, out.astype(np.int64))))[:, :most]
    return table[group[:, None], order][~out[group[:, None], order]]
