from math import isqrt

import numpy as np
from numpy import ndarray

from composer.kernels.loops import loop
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
