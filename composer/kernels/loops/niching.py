import numpy as np
from numpy import ndarray

from composer.kernels.loops import loop


def truncate(distances: ndarray, kept: ndarray, size: int) -> ndarray:
    """Distances are not negative, so their bits sort as they do. The least of whole numbers is found by vector code."""
    bits = np.dtype(f"i{distances.itemsize}")
    return _truncate(distances.view(bits), kept, size, bits.type(np.iinfo(bits).max))


@loop
def _truncate(distances: ndarray, kept: ndarray, size: int, far: int) -> ndarray:
    groups, places = kept.shape
    left = kept.copy()
    gap, barred = np.empty(places, distances.dtype), np.empty(places, distances.dtype)
    for group in range(groups):
        excess, apart = kept[group].sum() - size, distances[group]
        if excess <= 0:
            continue
        for point in range(places):
            barred[point] = 0 if kept[group, point] else far
        for point in range(places):
            gap[point] = _least(apart[point], barred)
        for _ in range(excess):
            one = _first_least(gap, barred)
            barred[one] = far
            other = _first_least(apart[one], barred)
            barred[other] = far
            more_crowded = _least(apart[one], barred) <= _least(apart[other], barred)
            victim, spared = (one, other) if more_crowded else (other, one)
            barred[spared], left[group, victim] = 0, False
            for point in range(places):
                if gap[point] == apart[victim, point]:  # it has lost its nearest neighbour
                    gap[point] = _least(apart[point], barred)
    return left


@loop
def _least(values: ndarray, barred: ndarray) -> int:
    least = max(values[0], barred[0])
    for at in range(len(values)):
        least = min(least, max(values[at], barred[at]))
    return least


@loop
def _first_least(values: ndarray, barred: ndarray) -> int:
    least, first = _least(values, barred), len(values)
    for at in range(len(values)):
        first = min(first, at if max(values[at], barred[at]) == least else len(values))
    return first
