import numpy as np
from numpy import ndarray

from composer.kernels.loops import loop


@loop
def without_replacement(draws: ndarray, row: int, limit: int, picked: ndarray) -> None:
    """Fill a `row` of `picked` with different numbers below `limit`. A slice would cost as much as the work does."""
    count = picked.shape[1]
    for turn in range(count):
        picked[row, turn] = int(draws[row, turn] * max(limit - turn, 1))
    for turn in range(count - 2, -1, -1):
        for later in range(turn + 1, count):
            picked[row, later] += picked[row, later] >= picked[row, turn]
    for turn in range(count):
        picked[row, turn] = min(picked[row, turn], max(limit - 1, 0))


@loop
def decode_distinct(draws: ndarray, limit: ndarray) -> ndarray:
    picked = np.empty(draws.shape, np.int64)
    for row in range(len(draws)):
        without_replacement(draws, row, limit[row], picked)
    return picked


@loop
def invert_cumulative(weights: ndarray, label: ndarray, draws: ndarray) -> ndarray:
    cumulative = weights.copy()
    for row in range(len(weights)):
        for column in range(1, weights.shape[1]):
            cumulative[row, column] += cumulative[row, column - 1]
    picked = np.empty_like(label)
    for row, own in enumerate(label):
        target = draws[row] * cumulative[own, -1]
        first, length = 0, weights.shape[1]
        while length > 1:  # a binary search without a branch to mispredict
            half = length // 2
            first += half * (cumulative[own, first + half - 1] <= target)
            length -= half
        picked[row] = first
    return picked


@loop
def decode_by_rank(draws: ndarray, size: ndarray, skipped: ndarray, ranked: int) -> ndarray:
    picked = np.empty(draws.shape, np.int64)
    taken = np.empty(draws.shape[1] + 1, np.int64)  # counted from the worst, in rising order
    for row, members in enumerate(size):
        taken[0], count = members - 1 - skipped[row], int(skipped[row] >= 0)
        for turn in range(draws.shape[1]):
            by_rank = turn < ranked
            left = members * (members - 1) // 2 if by_rank else members
            for at in range(count):
                left -= taken[at] if by_rank else 1
            ticket = int(np.float64(draws[row, turn]) * max(left, 0))
            for at in range(count):
                first, held = (taken[at] * (taken[at] - 1) // 2, taken[at]) if by_rank else (taken[at], 1)
                ticket += held * (ticket >= first)
            holder = min(int(0.5 + np.sqrt(0.25 + 2 * ticket)) if by_rank else ticket, members - 1)
            picked[row, turn] = members - 1 - holder
            for at in range(count):
                taken[at], holder = min(taken[at], holder), max(taken[at], holder)
            taken[count], count = holder, count + 1
    return picked


@loop
def others_than_parent(draws: ndarray, group: ndarray, source: ndarray, parent: ndarray, places: int) -> ndarray:
    picked = np.empty(draws.shape, np.int64)
    for row in range(len(draws)):
        own = source[row] == group[row]
        skipped = parent[row] % places if own else places
        without_replacement(draws, row, places - own, picked)
        for turn in range(draws.shape[1]):
            picked[row, turn] += (picked[row, turn] >= skipped) + source[row] * places
    return picked


@loop
def members_by_rank(
    draws: ndarray, ranking: ndarray, size: ndarray, group: ndarray, parent: ndarray, ranked: int
) -> ndarray:
    groups, places = ranking.shape
    rank_of = np.empty(groups * places, np.int64)
    for own in range(groups):
        for rank in range(places):
            rank_of[own * places + ranking[own, rank]] = rank
    sizes, skipped = np.empty_like(group), np.empty_like(group)
    for row, own in enumerate(group):
        sizes[row], skipped[row] = size[own], rank_of[parent[row]] if parent[row] // places == own else -1
    picked = decode_by_rank(draws, sizes, skipped, ranked)
    for row, own in enumerate(group):
        for turn in range(draws.shape[1]):
            picked[row, turn] = own * places + ranking[own, picked[row, turn]]
    return picked


@loop
def below_own_limit(draws: ndarray, limit: ndarray, group: ndarray) -> ndarray:
    picked = np.empty_like(group)
    for row, own in enumerate(group):
        picked[row] = int(draws[row] * limit[own])
    return picked
