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
    settings = trade_off, largest_term, infeasible
    return _rescaled_members(f, origin, scale, *settings), _rescaled(child_f, group, origin, scale, *settings)


@loop
def traded_off(
    f: ndarray, members: ndarray, worst: ndarray, trade_off: float, least: float, infeasible: float
) -> ndarray:
    origin, scale = np.empty_like(worst), np.empty_like(worst)
    for own in range(len(f)):
        for objective in range(f.shape[2]):
            lowest, highest, lowest_member = np.inf, -np.inf, np.inf
            for place in range(f.shape[1]):
                if f[own, place, 0] < infeasible:
                    lowest, highest = min(lowest, f[own, place, objective]), max(highest, f[own, place, objective])
            for place in range(members.shape[1]):
                lowest_member = min(lowest_member, members[own, place, objective])
            extent = worst[own, objective] - lowest_member
            origin[own, objective] = lowest
            scale[own, objective] = extent if extent > least else max(highest - lowest, least)
    return _rescaled_members(f, origin, scale, trade_off, np.inf, infeasible)


@loop
def _rescaled_members(
    f: ndarray, origin: ndarray, scale: ndarray, trade_off: float, largest: float, infeasible: float
) -> ndarray:
    groups, places, objectives = f.shape
    group = np.empty(groups * places, np.int64)
    for own in range(groups):
        group[own * places : (own + 1) * places] = own
    return _rescaled(f.reshape(-1, objectives), group, origin, scale, trade_off, largest, infeasible).reshape(f.shape)


@loop
def _rescaled(
    f: ndarray, group: ndarray, origin: ndarray, scale: ndarray, trade_off: float, largest: float, infeasible: float
) -> ndarray:
    costs = f.copy()
    for row, own in enumerate(group):
        if costs[row, 0] < infeasible:  # it is so in all objectives or in none
            total = 0.0
            for objective in range(f.shape[1]):
                value = min((costs[row, objective] - origin[own, objective]) / scale[own, objective], 1e-6 * infeasible)
                costs[row, objective] = value
                total += min(max(value, -largest), largest)
            for objective in range(f.shape[1]):
                costs[row, objective] += trade_off * total
    return costs
