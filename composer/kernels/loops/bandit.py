import numpy as np
from numpy import ndarray

from composer.kernels.loops import loop
from composer.kernels.loops.sampling import invert_cumulative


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
