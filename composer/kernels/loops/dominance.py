import moocore
import numpy as np
from numpy import ndarray

from composer.kernels.loops import loop
from composer.kernels.loops.indexing import stable_order

FEW_PLACES = 24  # up to here comparing all pairs beats a call to moocore for each group


def pareto_rank(f: ndarray) -> ndarray:
    if f.shape[2] <= 2:
        return _rank_pairs(f, f[..., 0].argsort())
    if f.shape[1] <= FEW_PLACES:
        return _rank_by_comparing(f)
    return np.array([moocore.pareto_rank(points) for points in f], dtype=np.int64)


def nondominated(f: ndarray) -> ndarray:
    if f.shape[2] <= 2 or f.shape[1] <= FEW_PLACES:
        return pareto_rank(f) == 0
    return np.array([moocore.is_nondominated(points, keep_weakly=True) for points in f])


@loop
def _rank_pairs(f: ndarray, order: ndarray) -> ndarray:
    """Sweep along the first objective. A point joins the first front whose latest point does not dominate it."""
    groups, places, _ = f.shape
    rank = np.empty((groups, places), np.int64)
    latest = np.empty(places, f.dtype)
    for group in range(groups):
        first, second, line = f[group, :, 0], f[group, :, -1], order[group]
        for at in range(1, places):  # ties in the first objective go by the second
            while at > 0 and first[line[at]] == first[line[at - 1]] and second[line[at]] < second[line[at - 1]]:
                line[at], line[at - 1] = line[at - 1], line[at]
                at -= 1
        fronts = 0
        for at, place in enumerate(line):
            if at > 0 and first[place] == first[line[at - 1]] and second[place] == second[line[at - 1]]:
                rank[group, place] = rank[group, line[at - 1]]
                continue
            latest[fronts] = np.inf
            front, length = 0, fronts + 1
            while length > 1:
                half = length // 2
                front += half * (latest[front + half - 1] <= second[place])
                length -= half
            rank[group, place], latest[front], fronts = front, second[place], max(fronts, front + 1)
    return rank


@loop
def _rank_by_comparing(f: ndarray) -> ndarray:
    groups, places, objectives = f.shape
    rank = np.zeros((groups, places), np.int64)
    for group in range(groups):
        changed = True
        while changed:
            changed = False
            for a in range(places):
                for b in range(places):
                    if rank[group, b] <= rank[group, a]:
                        better = worse = False
                        for objective in range(objectives):
                            better |= f[group, a, objective] < f[group, b, objective]
                            worse |= f[group, a, objective] > f[group, b, objective]
                        if better and not worse:
                            rank[group, b], changed = rank[group, a] + 1, True
    return rank


def crowding_distance(f: ndarray, rank: ndarray) -> ndarray:
    columns = np.ascontiguousarray(f.transpose(0, 2, 1))
    return _crowding(columns, stable_order(columns), rank)


@loop
def _crowding(columns: ndarray, order: ndarray, rank: ndarray) -> ndarray:
    groups, objectives, places = columns.shape
    distance = np.zeros((groups, places), columns.dtype)
    before, after = np.empty(places, np.int64), np.empty(places, np.int64)
    first, last = np.empty(places, np.int64), np.empty(places, np.int64)
    for group in range(groups):
        for objective in range(objectives):
            value = columns[group, objective]
            last[:] = -1
            for place in order[group, objective]:  # link the points of each front in rising order
                front = rank[group, place]
                before[place], after[place] = last[front], -1
                if last[front] < 0:
                    first[front] = place
                else:
                    after[last[front]] = place
                last[front] = place
            for place in range(places):
                extent = value[last[rank[group, place]]] - value[first[rank[group, place]]]
                if extent > 0:
                    inner = before[place] >= 0 and after[place] >= 0
                    distance[group, place] += (value[after[place]] - value[before[place]]) / extent if inner else np.inf
    return distance


def order_by_front(rank: ndarray, cost: ndarray) -> ndarray:
    return _deal_by_front(rank, stable_order(cost))


@loop
def _deal_by_front(rank: ndarray, order: ndarray) -> ndarray:
    dealt = np.empty_like(order)
    free = np.empty(rank.shape[1] + 1, np.int64)
    for group in range(len(rank)):
        free[:] = 0
        for front in rank[group]:
            free[front + 1] += 1
        for front in range(1, len(free)):
            free[front] += free[front - 1]
        for place in order[group]:
            dealt[group, free[rank[group, place]]] = place
            free[rank[group, place]] += 1
    return dealt


def repeats(f: ndarray) -> ndarray:
    return _repeats(f, stable_order(np.ascontiguousarray(f[..., 0])))


@loop
def _repeats(f: ndarray, order: ndarray) -> ndarray:
    groups, places, objectives = f.shape
    repeated = np.zeros((groups, places), np.bool_)
    for group in range(groups):
        for at in range(1, places):
            place, earlier = order[group, at], at - 1
            while earlier >= 0 and f[group, order[group, earlier], 0] == f[group, place, 0]:
                same = True
                for objective in range(1, objectives):
                    same &= f[group, order[group, earlier], objective] == f[group, place, objective]
                if same:
                    repeated[group, place] = True
                    break
                earlier -= 1
    return repeated


def fitness_order(f: ndarray) -> ndarray:
    if f.shape[2] == 1:
        return stable_order(f[..., 0])
    columns = np.ascontiguousarray(f.transpose(0, 2, 1))
    order = stable_order(columns)
    rank = _rank_pairs(f, order[:, 0].copy()) if f.shape[2] == 2 else pareto_rank(f)
    return order_by_front(rank, -_crowding(columns, order, rank))
