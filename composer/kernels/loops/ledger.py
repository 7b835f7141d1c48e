import numpy as np
from numpy import ndarray

from composer.kernels.loops import loop
from composer.kernels.loops.indexing import sort_labels
from composer.kernels.loops.sampling import invert_cumulative


def rows_by_task(group: ndarray, tasks: int) -> ndarray:
    return sort_labels(group % tasks, tasks)[0]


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


def codes_without_child(group: ndarray, source: ndarray, paid_for: ndarray, tasks: int, runs: int) -> ndarray:
    paying = np.zeros(runs, np.bool_)
    paying[paid_for // tasks] = True
    counted = paying.take(group // tasks)
    return transfer_codes(group, source, counted, counted.nonzero()[0], tasks)


def fade_and_add(
    rewards: ndarray,
    trials: ndarray,
    group: ndarray,
    arm: ndarray,
    accepted: ndarray,
    gain: ndarray,
    rows: ndarray | None,
    keep: float,
    power: float,
) -> tuple[ndarray, ndarray]:
    if rows is not None:
        accepted, gain = accepted.take(rows), gain.take(rows)
    return _fade_and_add(rewards, trials, group, arm, accepted, gain, keep, power)


@loop
def _fade_and_add(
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


@loop
def pull_arms(
    rewards: ndarray, trials: ndarray, least: float, sharpness: float, reserve: float, group: ndarray, draws: ndarray
) -> ndarray:
    groups, arms = rewards.shape
    pay = np.empty_like(rewards)
    for own in range(groups):
        total = 0.0
        for arm in range(arms):
            mean = rewards[own, arm] / (trials[own, arm] + 1) + least
            pay[own, arm] = mean if sharpness == 1 else mean**sharpness
            total += pay[own, arm]
        for arm in range(arms):
            pay[own, arm] = pay[own, arm] * ((1 - reserve) / total) + reserve / arms
    return invert_cumulative(pay, group, draws)
