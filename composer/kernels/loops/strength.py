from math import isqrt

import numpy as np
from numpy import ndarray

from composer.kernels.loops import loop
from composer.kernels.loops.dominance import nondominated, repeats
from composer.kernels.loops.niching import truncate


@loop
def raw_fitness(f: ndarray) -> ndarray:
    groups, places, objectives = f.shape
    raw = np.zeros((groups, places), np.float32)
    most, least = np.empty(places, f.dtype), np.empty(places, f.dtype)
    for group in range(groups):
        columns, summed = f[group].T.copy(), raw[group]
        for point in range(places):
            # The point dominates those on which its largest lead is positive, and its smallest is not negative.
            for other in range(places):
                most[other] = least[other] = columns[0, other] - f[group, point, 0]
            for objective in range(1, objectives):
                own = f[group, point, objective]
                for other in range(places):
                    lead = columns[objective, other] - own
                    most[other], least[other] = max(most[other], lead), min(least[other], lead)
            strength = 0
            for other in range(places):
                strength += (most[other] > 0) & (least[other] >= 0)
            if strength:
                for other in range(places):
                    summed[other] += np.float32(strength) * ((most[other] > 0) & (least[other] >= 0))
    return raw


def space_and_thin(points: ndarray, kept: ndarray, size: int) -> tuple[ndarray, ndarray]:
    """One group at a time, so that its distances stay in the cache. NumPy's `partition` is vectorised."""
    groups, places, _ = points.shape
    room, left, nth = np.empty((groups, places), points.dtype), np.empty_like(kept), isqrt(places) - 1
    distances, largest = np.empty((places, places), points.dtype), np.finfo(points.dtype).max
    for group in range(groups):
        _fill_squared_distances(points[group], largest, distances)
        left[group] = truncate(distances[None], kept[group, None], size)
        distances.partition(nth)
        room[group] = distances[:, nth]
    return np.sqrt(room), left


@loop
def _fill_squared_distances(points: ndarray, largest: float, distances: ndarray) -> None:
    columns = points.T.copy()
    for point in range(len(points)):
        row = distances[point]
        row[:] = 0
        for objective in range(len(columns)):
            own = points[point, objective]
            for other in range(len(row)):
                row[other] += (columns[objective, other] - own) ** 2
        for other in range(len(row)):
            row[other] = row[other] if row[other] < largest else largest
        row[point] = np.inf


@loop
def traded_off(
    f: ndarray, members: ndarray, worst: ndarray, trade_off: float, least: float, infeasible: float
) -> ndarray:
    groups, places, objectives = f.shape
    points = f.copy()
    for group in range(groups):
        feasible = f[group, :, 0] < f.dtype.type(infeasible)
        for objective in range(objectives):
            lowest, highest, lowest_member = np.inf, -np.inf, np.inf
            for place in range(places):
                if feasible[place]:
                    lowest, highest = min(lowest, f[group, place, objective]), max(highest, f[group, place, objective])
            for place in range(members.shape[1]):
                lowest_member = min(lowest_member, members[group, place, objective])
            scale = worst[group, objective] - lowest_member
            if not scale > least:
                scale = max(highest - lowest, least)
            for place in range(places):
                if feasible[place]:
                    points[group, place, objective] = min(
                        (f[group, place, objective] - lowest) / scale, 1e-6 * infeasible
                    )
        for place in range(places):
            if feasible[place]:
                total = 0.0
                for objective in range(objectives):
                    total += points[group, place, objective]
                for objective in range(objectives):
                    points[group, place, objective] += trade_off * total
    return points


def spread_front(points: ndarray, size: int) -> ndarray:
    """Distances are taken only within a front that is too large."""
    kept, largest = nondominated(points) & ~repeats(points), np.finfo(points.dtype).max
    for group in np.flatnonzero(kept.sum(1) > size):
        front = np.flatnonzero(kept[group])
        distances = np.empty((len(front), len(front)), points.dtype)
        _fill_squared_distances(points[group].take(front, 0), largest, distances)
        kept[group, front] = truncate(distances[None], np.ones((1, len(front)), np.bool_), size)[0]
    return kept
