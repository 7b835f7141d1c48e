import numpy as np
from numpy import ndarray

from composer.kernels.loops import loop
from composer.kernels.loops.sampling import invert_cumulative


@loop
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
) -> None:
    for own in range(len(rewards)):
        for each in range(rewards.shape[1]):
            rewards[own, each] *= keep
            trials[own, each] *= keep
    for at, own in enumerate(group):
        row = at if rows is None else rows[at]
        trials[own, arm[at]] += 1
        if accepted[row]:
            rewards[own, arm[at]] += np.float64(gain[row]) ** power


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
