"""Evenly spread points on the unit simplex: weights for decomposition, and reference directions."""

from functools import lru_cache
from itertools import combinations
from math import comb

import numpy as np
from numpy.typing import NDArray

Points = NDArray[np.float64]


def lattice(divisions: int, objectives: int) -> Points:
    """All vectors of non-negative multiples of 1 / `divisions` that sum to 1."""
    slots = divisions + objectives - 1
    bars = np.array(list(combinations(range(slots), objectives - 1)))
    return (np.diff(bars, prepend=-1, append=slots) - 1) / divisions


def _most_divisions(count: int, objectives: int) -> int:
    divisions = 0
    while comb(divisions + objectives, objectives - 1) <= count:
        divisions += 1
    return divisions


def _inner(points: Points) -> Points:
    return points / 2 + 0.5 / points.shape[1]


def two_layers(count: int, objectives: int) -> Points:
    """The largest lattice of at most `count` points, with a shrunken second one if the first has no inner point."""
    if objectives == 1 or count < objectives:
        return np.eye(objectives)[:count]
    divisions = _most_divisions(count, objectives)
    outer = lattice(divisions, objectives)
    inner = _most_divisions(count - len(outer), objectives) if divisions < objectives else 0
    return np.vstack([outer, _inner(lattice(inner, objectives))]) if inner else outer


@lru_cache(maxsize=256)
def spread(count: int, objectives: int) -> Points:
    """Exactly `count` points: the next larger lattice, thinned by always keeping the point farthest from the kept."""
    if objectives == 1:
        return np.ones((count, 1))
    divisions = _most_divisions(count - 1, objectives) + 1
    points = lattice(divisions, objectives)
    if len(points) == count:
        return points
    if divisions < objectives:
        points = np.vstack([points, _inner(lattice(max(divisions - 1, 1), objectives))])
    # Among equally far points, the rim comes first; a golden-ratio sequence scatters the remaining ties.
    preference = 1e-6 * (points.min(1) == 0) + 1e-7 * (np.arange(len(points)) * 0.6180339887 % 1)
    distance = 10 * points.max(1)
    kept = np.zeros(len(points), dtype=bool)
    for _ in range(count):
        chosen = np.where(kept, -1, distance + preference).argmax()
        kept[chosen] = True
        distance = np.minimum(distance, np.linalg.norm(points - points[chosen], axis=1))
    return points[kept]


def nearest(points: Points, among: Points, count: int) -> NDArray[np.int64]:
    """For each point the `count` nearest of `among`, nearest first."""
    squared = (among**2).sum(1) - 2 * points @ among.T
    return np.argsort(squared.round(12), axis=1, kind="stable")[:, :count]


def neighbourhoods(count: int, objectives: int, size: int) -> NDArray[np.int64]:
    """Each weight's `size` nearest weights, itself first. With one objective all are equal, so they form a line."""
    points = spread(count, max(objectives, 2))
    return nearest(points, points, size)
