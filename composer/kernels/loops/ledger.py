import numpy as np
from numpy import ndarray

from composer.kernels.loops import loop


@loop
def place_in_box(x: ndarray, rows: ndarray, group: ndarray, lower: ndarray, upper: ndarray) -> ndarray:
    placed = np.empty((len(rows), x.shape[1]), x.dtype)
    for at, row in enumerate(rows):
        own = group[row]
        for gene in range(x.shape[1]):
            share, low, high = x[row, gene], lower[own, gene], upper[own, gene]
            placed[at, gene] = low + share * (high - low) if share < 0.5 else high - (1 - share) * (high - low)
    return placed


@loop
def lower_ideal(ideal: ndarray, f: ndarray, group: ndarray) -> ndarray:
    lowered = ideal.copy()
    for row, own in enumerate(group):
        for objective in range(f.shape[1]):
            lowered[own, objective] = min(lowered[own, objective], f[row, objective])
    return lowered


@loop
def transfer_codes(group: ndarray, source: ndarray, accepted: ndarray, rows: ndarray, tasks: int) -> ndarray:
    codes = np.empty(len(rows), np.int64)
    for at, row in enumerate(rows):
        codes[at] = (group[row] * tasks + source[row] % tasks) * 2 + accepted[row]
    return codes


@loop
def fade_and_add(
    rewards: ndarray,
    trials: ndarray,
    group: ndarray,
    arm: ndarray,
    accepted: ndarray,
    gain: ndarray,
    keep: float,
    power: float,
) -> tuple[ndarray, ndarray]:
    rewards, trials = keep * rewards, keep * trials
    for row, own in enumerate(group):
        trials[own, arm[row]] += 1
        if accepted[row]:
            rewards[own, arm[row]] += np.float64(gain[row]) ** power
    return rewards, trials
