import numpy as np
from numpy import ndarray

from composer.kernels.loops import loop
from composer.kernels.penalties import FEWEST_VALUES, GAP_IN_SAMPLE


@loop
def worst_before_gap(f: ndarray, ideal: ndarray, fence: ndarray, infeasible: float, gap: float) -> ndarray:
    groups, _, objectives = f.shape
    worst = np.full((groups, objectives), -np.inf, f.dtype)
    for own in range(groups):
        for objective in range(objectives):
            costs, zero = f[own, :, objective], ideal[own, objective]
            reached, known = costs.min(), -np.inf
            while known < reached < infeasible:  # climb from the least cost, for as long as there is no gap
                known = reached
                ceiling = max(fence[own, objective], zero + gap * (known - zero))
                for cost in costs:
                    if reached < cost <= ceiling and cost < infeasible:
                        reached = cost
            worst[own, objective] = known
    return worst


@loop
def ceiling_of(worst: ndarray, ideal: ndarray, fence: ndarray, gap: float) -> ndarray:
    ceiling = np.full_like(worst, np.inf)
    for own in range(len(worst)):
        for objective in range(worst.shape[1]):
            if worst[own, objective] > -np.inf:
                zero = ideal[own, objective]
                ceiling[own, objective] = max(fence[own, objective], zero + gap * (worst[own, objective] - zero))
    return ceiling


def above_ceiling(f: ndarray, ceiling: ndarray, group: ndarray, infeasible: float) -> ndarray:
    if f.ndim == 2 and group.shape == f.shape[:1]:
        return _rows_above_ceiling(f, ceiling, group, infeasible)
    return (f > ceiling[group]).any(-1) & (f[..., 0] < infeasible)


@loop
def _rows_above_ceiling(f: ndarray, ceiling: ndarray, group: ndarray, infeasible: float) -> ndarray:
    above = np.zeros(len(f), np.bool_)
    for row, own in enumerate(group):
        for objective in range(f.shape[1]):
            above[row] |= f[row, objective] > ceiling[own, objective] and f[row, 0] < infeasible
    return above


@loop
def lower_ideal_but_for_penalties(
    ideal: ndarray, f: ndarray, group: ndarray, ceiling: ndarray, infeasible: float
) -> ndarray:
    lowered = ideal.copy()
    for row, is_penalised in enumerate(_rows_above_ceiling(f, ceiling, group, infeasible)):
        for objective in range(0 if is_penalised else f.shape[1]):
            lowered[group[row], objective] = min(lowered[group[row], objective], f[row, objective])
    return lowered


def fence_of(f: ndarray, infeasible: float, margin: float) -> ndarray:
    values = f.transpose(0, 2, 1).astype(np.float64, order="C")
    values.sort()
    return _fence_of_sorted(values, float(f.dtype.type(infeasible)), float(margin)).astype(f.dtype)


@loop
def _fence_of_sorted(values: ndarray, infeasible: float, margin: float) -> ndarray:
    groups, objectives, places = values.shape
    fence, distance = np.empty((groups, objectives)), np.empty(places)
    for own in range(groups):
        for objective in range(objectives):
            count, least, before = 0, 0.0, np.nan
            for value in values[own, objective]:
                if abs(value) < infeasible and value != before:
                    least, before = least if count else value, value
                    distance[count] = value - least
                    count += 1
            fence[own, objective] = np.inf
            if count >= FEWEST_VALUES:
                end = max(count // 8, FEWEST_VALUES - 2)
                while end < count - 2:
                    upper_half, cluster = (
                        distance[end] / distance[(end + 1) // 2],
                        distance[count - 2] / distance[end + 1],
                    )
                    if distance[end + 1] / distance[end] > max(upper_half, cluster, GAP_IN_SAMPLE):
                        break
                    end += 1
                reach = distance[end] * (distance[end] / distance[(end + 1) // 2]) ** (margin / count)
                fence[own, objective] = min(least + reach, infeasible)
    return fence
