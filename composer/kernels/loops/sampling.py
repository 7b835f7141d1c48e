import numpy as np
from numpy import ndarray

from composer.kernels.loops import loop


@loop
def without_replacement(draws: ndarray, limit: int, picked: ndarray) -> None:
    """Fill `picked` with different numbers below `limit`."""
    for turn in range(len(draws)):
        picked[turn] = int(draws[turn] * max(limit - turn, 1))
    for turn in range(len(draws) - 2, -1, -1):
        for later in range(turn + 1, len(draws)):
            picked[later] += picked[later] >= picked[turn]
    for turn in range(len(draws)):
        picked[turn] = min(picked[turn], max(limit - 1, 0))


@loop
def decode_distinct(draws: ndarray, limit: ndarray) -> ndarray:
    picked = np.empty(draws.shape, np.int64)
    for row in range(len(draws)):
        without_replacement(draws[row], limit[row], picked[row])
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
