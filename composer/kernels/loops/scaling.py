import numpy as np
from numpy import ndarray

from composer.kernels.loops import loop


@loop
def trusted_origin(f: ndarray, ideal: ndarray, worst: ndarray, declared: ndarray, trust: float) -> ndarray:
    origin = ideal.copy()
    for own in range(len(f)):
        for objective in range(f.shape[2] if declared[own] else 0):
            least = np.inf
            for place in range(f.shape[1]):
                least = min(least, f[own, place, objective])
            origin[own, objective] = max(least - trust * max(worst[own, objective] - least, 0), ideal[own, objective])
    return origin


@loop
def follow_extent(
    scale: ndarray, origin: ndarray, worst: ndarray, kept: float, limit: float, least: float
) -> tuple[ndarray, ndarray]:
    groups, objectives = origin.shape
    followed, usable, lag = scale.copy(), np.empty_like(scale), np.empty(objectives)
    for own in range(groups):
        total, count = 0.0, 0
        for objective in range(objectives):
            extent = worst[own, objective] - origin[own, objective]
            lag[objective] = np.log(scale[own, objective] / extent) if extent > least else np.nan
            if np.isfinite(lag[objective]):
                total += lag[objective]
                count += 1
        for objective in range(objectives):
            extent = worst[own, objective] - origin[own, objective]
            if extent > least:
                beyond = (lag[objective] - total / count) * kept if np.isfinite(lag[objective]) else 0.0
                followed[own, objective] = extent * np.exp(min(max(beyond, -limit), limit))
            usable[own, objective] = 1.0 if np.isnan(followed[own, objective]) else followed[own, objective]
    return followed, usable


@loop
def normalise(
    f: ndarray,
    child_f: ndarray,
    group: ndarray,
    origin: ndarray,
    scale: ndarray,
    trade_off: float,
    largest_term: float,
    infeasible: float,
) -> tuple[ndarray, ndarray]:
    groups, places, objectives = f.shape
    members, children = f.copy(), child_f.copy()

    def rescale(costs: ndarray, row: int, own: int) -> None:
        if costs[row, 0] < infeasible:  # it is so in all objectives or in none
            total = 0.0
            for objective in range(objectives):
                value = min((costs[row, objective] - origin[own, objective]) / scale[own, objective], 1e-6 * infeasible)
                costs[row, objective] = value
                total += min(max(value, -largest_term), largest_term)
            for objective in range(objectives):
                costs[row, objective] += trade_off * total

    flat = members.reshape(groups * places, objectives)
    for own in range(groups):
        for place in range(places):
            rescale(flat, own * places + place, own)
    for row, own in enumerate(group):
        rescale(children, row, own)
    return members, children
