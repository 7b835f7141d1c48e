from math import isqrt

import numpy as np
from numpy import ndarray

from composer.kernels.loops import loop
from composer.kernels.loops.dominance import nondominated, repeats
from composer.kernels.loops.niching import truncate
from composer.kernels.loops.picking import LEAST, first_extreme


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


def spread_front(points: ndarray, size: int) -> ndarray:
    """Distances are taken only within a front that is too large."""
    if points.shape[2] == 2:
        return _spread_line(points, points[..., 0].argsort(), size)
    kept, largest = nondominated(points) & ~repeats(points), np.finfo(points.dtype).max
    for group in np.flatnonzero(kept.sum(1) > size):
        front = np.flatnonzero(kept[group])
        distances = np.empty((len(front), len(front)), points.dtype)
        _fill_squared_distances(points[group].take(front, 0), largest, distances)
        kept[group, front] = truncate(distances[None], np.ones((1, len(front)), np.bool_), size)[0]
    return kept


@loop
def _spread_line(points: ndarray, order: ndarray, size: int) -> ndarray:
    """With two objectives a front is a line, on which a point's nearest neighbours are those before and after it."""
    groups, places, _ = points.shape
    kept, line = np.zeros((groups, places), np.bool_), np.empty(places, np.int64)
    for own in range(groups):
        first, second, count = points[own, :, 0], points[own, :, 1], 0
        for place in order[own]:
            last = line[count - 1] if count else place
            if count and first[place] == first[last]:
                if second[place] < second[last] or (second[place] == second[last] and place < last):
                    line[count - 1] = place
            elif not count or second[place] < second[last]:
                line[count] = place
                count += 1
        for place in line[:count]:
            kept[own, place] = True
        if count > size:
            _thin_line(points[own], line[:count], size, kept[own])
    return kept


@loop
def _thin_line(points: ndarray, line: ndarray, size: int, kept: ndarray) -> None:
    """`truncate` for the places of a `line`, which it strikes from `kept`. The place after the last stands for none."""
    none = len(points)
    before, after = np.full(none + 1, none), np.full(none + 1, none)
    gap = np.full(none + 1, np.inf)  # to the nearest neighbour
    squares = np.empty(2, points.dtype)

    def apart(one: int, other: int) -> float:
        if one == none or other == none:
            return np.inf
        squares[0], squares[1] = (points[one, 0] - points[other, 0]) ** 2, (points[one, 1] - points[other, 1]) ** 2
        return min(squares[0] + squares[1], np.finfo(points.dtype).max)

    for at in range(1, len(line)):
        before[line[at]], after[line[at - 1]] = line[at - 1], line[at]
    for place in line:
        gap[place] = min(apart(place, before[place]), apart(place, after[place]))
    for _ in range(len(line) - size):
        one = first_extreme(gap, LEAST)
        back, ahead = apart(one, before[one]), apart(one, after[one])
        left = before[one] if back < ahead or (back == ahead and before[one] < after[one]) else one
        right = after[left]
        room_left = min(apart(left, before[left]), apart(left, after[right]))
        room_right = min(apart(right, before[left]), apart(right, after[right]))
        victim = one if room_left == room_right else left if room_left < room_right else right
        left, right = before[victim], after[victim]
        after[left], before[right], kept[victim], gap[victim] = right, left, False, np.inf
        for place in (left, right):
            gap[place] = min(apart(place, before[place]), apart(place, after[place]))
