import numpy as np
from numpy import ndarray

from composer.kernels.loops import loop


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
