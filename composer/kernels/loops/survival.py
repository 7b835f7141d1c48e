import numpy as np
from numpy import ndarray

from composer.kernels.loops import loop
from composer.kernels.loops.dominance import crowding_distance, nondominated, repeats
from composer.kernels.loops.indexing import (
    count_by,
    filled_like,
    overwrite,
    rows_by_label,
    rows_side_by_side,
    stable_order,
    take_from_both,
)


def route_rows(transfers: ndarray, mutate_only: ndarray | None) -> tuple[ndarray, ...]:
    route = transfers.astype(np.int64)
    if mutate_only is not None:
        route[mutate_only] = 2
    return rows_by_label(route, 3)


def take_survivors(
    x: ndarray, f: ndarray, child_x: ndarray, child_f: ndarray, origin: ndarray, in_place: bool
) -> tuple[ndarray, ndarray]:
    index, shape = origin.ravel(), (*origin.shape, -1)
    genes = (overwrite if in_place else take_from_both)(x.reshape(-1, x.shape[2]), child_x, index)
    return genes.reshape(shape), take_from_both(f.reshape(-1, f.shape[2]), child_f, index).reshape(shape)


def placed_children(origin: ndarray, members: int, children: int) -> ndarray:
    placed = np.zeros(members + children, np.bool_)
    placed[origin] = True
    return placed[members:]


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


def costs_by_group(cost: ndarray, group: ndarray, groups: int, empty: float) -> tuple[ndarray, ndarray]:
    table = rows_side_by_side(group, groups, max(count_by(group, groups).tolist()))
    return table, take_from_both(cost, filled_like(cost[:1], empty), table.ravel()).reshape(*table.shape, -1)


def kept_first(table: ndarray, kept: ndarray, size: ndarray, places: int) -> tuple[ndarray, ndarray]:
    order = (~kept).argsort(kind="stable")[:, :places]
    return table[np.arange(len(table))[:, None], order].ravel(), np.maximum(size, np.add.reduce(kept, 1, np.int64))


def best_points(table: ndarray, cost: ndarray, most: int) -> ndarray:
    group = np.arange(len(table))
    if cost.shape[2] == 1:
        return table[group, cost[..., 0].argmin(1)]
    out = ~nondominated(cost) | repeats(cost)
    order = stable_order(np.where(out, 1, -crowding_distance(cost, out.astype(np.int64))))[:, :most]
    return table[group[:, None], order][~out[group[:, None], order]]
