import numpy as np
from numpy import ndarray

from composer.kernels.loops import loop


@loop
def fold(
    f: ndarray, violation: ndarray, paid: ndarray, rows: int, levels: tuple[float, ...]
) -> tuple[ndarray, ndarray]:
    largest, unit, offset, failed, empty = levels
    objectives = f.shape[1]
    cost, told = np.full((rows, objectives), empty, f.dtype), np.full((rows, objectives + 1), np.nan, f.dtype)
    for at, row in enumerate(paid):
        finite = np.isfinite(violation[at])
        told[row, objectives] = violation[at]
        for objective in range(objectives):
            finite &= np.isfinite(f[at, objective])
            told[row, objective] = f[at, objective]
            cost[row, objective] = min(max(f[at, objective], -largest), largest)
        if not finite:
            cost[row] = failed
        elif violation[at] > 0:
            cost[row] = (np.log(violation[at]) + offset) * unit
    return cost, told
