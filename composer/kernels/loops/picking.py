"""Each loop first gathers the points that take part as columns [objectives, points], so that it runs as vector code."""

import numpy as np
from numpy import ndarray

from composer.kernels.loops import loop
from composer.kernels.loops.niching import truncate

# The bits to flip before taking the least: flipping all of them reverses the order.
LEAST, LARGEST = np.int64(0), np.int64(-1)


@loop
def columns_of(points: ndarray, places: ndarray) -> ndarray:
    columns = np.empty((points.shape[1], len(places)), points.dtype)
    for at, place in enumerate(places):
        for objective in range(points.shape[1]):
            columns[objective, at] = points[place, objective]
    return columns


@loop
def measure(columns: ndarray, point: ndarray, squares: ndarray) -> None:
    """Fill `squares` with the squared distances from `point`."""
    squares[:] = 0
    for objective in range(len(columns)):
        own, column = point[objective], columns[objective]
        for at in range(len(squares)):
            squares[at] += (column[at] - own) ** 2


@loop
def first_extreme(values: ndarray, kind: int) -> int:
    """The first place of the `LEAST` or the `LARGEST` of values that are -1 or not negative.

    Their bits sort as they do, and whole numbers are compared by vector code.
    """
    bits = values.view(np.int64)
    extreme, first = bits[0] ^ kind, len(bits)
    for at in range(len(bits)):
        extreme = min(extreme, bits[at] ^ kind)
    for at in range(len(bits)):
        first = min(first, at if bits[at] ^ kind == extreme else len(bits))
    return first


@loop
def _choose(columns: ndarray, point: int, gap: ndarray, squares: ndarray) -> None:
    """`gap` is each waiting point's squared distance from the chosen ones, and -1 for a chosen one."""
    measure(columns, columns[:, point], squares)
    for at in range(len(gap)):
        gap[at] = min(gap[at], squares[at])
    gap[point] = -1


@loop
def _first_gaps(columns: ndarray, places: ndarray, chosen: ndarray, squares: ndarray) -> ndarray:
    gap = np.full(len(places), np.inf)
    for at, place in enumerate(places):
        if chosen[place]:
            _choose(columns, at, gap, squares)
    return gap


@loop
def farthest_first(points: ndarray, chosen: ndarray, waiting: ndarray, count: ndarray) -> ndarray:
    result = chosen | waiting
    for group in range(len(points)):
        places = np.flatnonzero(result[group])
        if len(places) <= count[group]:
            continue
        columns, squares = columns_of(points[group], places), np.empty(len(places))
        gap = _first_gaps(columns, places, chosen[group], squares)
        for _ in range(count[group] - chosen[group].sum()):
            _choose(columns, first_extreme(gap, LARGEST), gap, squares)
        for at, place in enumerate(places):
            result[group, place] = gap[at] < 0
    return result


@loop
def _nearest_chosen(columns: ndarray, point: int, gap: ndarray, squares: ndarray) -> tuple[int, float]:
    measure(columns, columns[:, point], squares)
    nearest, least = 0, np.inf
    for at in range(len(gap)):
        if squares[at] < least and gap[at] < 0:
            nearest, least = at, squares[at]
    return nearest, least


@loop
def widest_angle_first(
    directions: ndarray, cost: ndarray, chosen: ndarray, counted: ndarray, size: int, close: float
) -> ndarray:
    result = counted.copy()
    for group in range(len(directions)):
        places = np.flatnonzero(counted[group])
        if len(places) <= size:
            continue
        columns, squares, scratch = columns_of(directions[group], places), np.empty(len(places)), np.empty(len(places))
        gap = _first_gaps(columns, places, chosen[group], squares)
        for _ in range(size - chosen[group].sum()):
            _choose(columns, first_extreme(gap, LARGEST), gap, squares)
            rival = gap.view(np.uint64).argmin()  # Read without a sign, -1 is the largest of all.
            if gap[rival] >= close:
                continue
            holder = _nearest_chosen(columns, rival, gap, squares)[0]
            if cost[group, places[rival]] < cost[group, places[holder]]:
                gap[holder] = 0
                _choose(columns, rival, gap, squares)
                measure(columns, columns[:, holder], squares)
                for at in range(len(gap)):
                    if squares[at] == gap[at]:  # This is the holder, or the holder was its nearest.
                        gap[at] = _nearest_chosen(columns, at, gap, scratch)[1]
        for at, place in enumerate(places):
            result[group, place] = gap[at] < 0
    return result


@loop
def pivot_turns(points: ndarray, directions: ndarray, rank: ndarray, first: ndarray, wanted: ndarray) -> ndarray:
    turn = np.where(first, 0, rank.shape[1])
    for group in range(len(points)):
        done = 0
        for front in range(rank.shape[1]):
            if done >= wanted[group]:
                break
            places = np.flatnonzero(rank[group] == front)
            columns, squares = columns_of(directions[group], places), np.empty(len(places))
            gap = _first_gaps(columns, places, first[group], squares)
            for _ in range(min(wanted[group] - done, (gap >= 0).sum())):
                pivot = first_extreme(gap, LARGEST)
                measure(columns, columns[:, pivot], squares)
                best, least = pivot, np.inf
                for at in range(len(places)):
                    if squares[at] <= gap[at]:
                        along = 0.0
                        for objective in range(len(columns)):
                            along = max(along, points[group, places[at], objective] / columns[objective, pivot])
                        if along < least:
                            best, least = at, along
                _choose(columns, best, gap, squares)
                done += 1
                turn[group, places[best]] = done
    return turn


def thin(points: ndarray, kept: ndarray, waiting: ndarray, size: int) -> ndarray:
    result, room = kept | waiting, size - kept.sum(1)
    for group in np.flatnonzero(result.sum(1) > size):
        places = np.flatnonzero(waiting[group])
        everyone = np.ones((1, len(places)), bool)
        result[group, places] = truncate(_all_squares(points[group], places), everyone, int(room[group]))[0]
    return result


@loop
def _all_squares(points: ndarray, places: ndarray) -> ndarray:
    columns, squares = columns_of(points, places), np.empty((1, len(places), len(places)))
    for at in range(len(places)):
        measure(columns, columns[:, at], squares[0, at])
        squares[0, at, at] = np.inf
    return squares
