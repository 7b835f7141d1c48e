import numpy as np
from numpy import ndarray

from composer.kernels.loops import loop


@loop
def fold(
    f: ndarray, violation: ndarray | None, paid: ndarray, rows: int, levels: tuple[float, ...]
) -> tuple[ndarray, ndarray]:
    largest, unit, offset, failed, empty = levels
    objectives = f.shape[1]
    cost, told = np.full((rows, objectives), empty, f.dtype), np.full((rows, objectives + 1), np.nan, f.dtype)
    for at, row in enumerate(paid):
        told[row, objectives] = 0 if violation is None else violation[at]
        excess = told[row, objectives]
        finite = np.isfinite(excess)
        for objective in range(objectives):
            finite &= np.isfinite(f[at, objective])
            told[row, objective] = f[at, objective]
            cost[row, objective] = min(max(f[at, objective], -largest), largest)
        if not finite:
            cost[row] = failed
        elif excess > 0:
            cost[row] = (np.log(excess) + offset) * unit
    return cost, told


@loop
def lacking_feasible(f: ndarray, infeasible: float, also: ndarray) -> ndarray:
    groups, count = np.empty(len(f), np.int64), 0
    for own in range(len(f)):
        place = 0
        while place < f.shape[1] and f[own, place, 0] >= infeasible:
            place += 1
        groups[count] = own
        count += also[own] or place == f.shape[1]
    return groups[:count]


@loop
def least_costs(f: ndarray) -> ndarray:
    least = np.full(len(f), np.inf)
    for own in range(len(f)):
        for place in range(f.shape[1]):
            total = 0.0
            for objective in range(f.shape[2]):
                total += f[own, place, objective]
            least[own] = min(least[own], total)
    return least
