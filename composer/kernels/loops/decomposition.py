import numpy as np
from numpy import ndarray

from composer.kernels.loops import loop
from composer.kernels.loops.picking import LEAST, first_extreme
from composer.kernels.loops.sampling import without_replacement


@loop
def mates_and_pools(
    draws: ndarray, parent: ndarray, source: ndarray, transfers: ndarray, neighbours: ndarray, places: int, local: float
) -> tuple[ndarray, ndarray]:
    mates = np.empty((len(draws), draws.shape[1] - 1), np.int64)
    pool = np.ones((len(draws), places), np.bool_)
    for row in range(len(draws)):
        stays = draws[row, -1] < local and not transfers[row]
        without_replacement(draws, row, neighbours.shape[1] if stays else places, mates)
        if stays:
            subproblem = parent[row] % len(neighbours)
            for place in range(places):
                pool[row, place] = False
            for turn in range(neighbours.shape[1]):
                pool[row, neighbours[subproblem, turn]] = True
            for turn in range(mates.shape[1]):
                mates[row, turn] = neighbours[subproblem, mates[row, turn]]
        for turn in range(mates.shape[1]):
            mates[row, turn] += source[row] * places
    return mates, pool


@loop
def replace_holders(
    f: ndarray,
    ideal: ndarray,
    scale: ndarray,
    weights: ndarray,
    child_f: ndarray,
    group: ndarray,
    pool: ndarray,
    draws: ndarray,
    ties: bool,
) -> tuple[ndarray, ndarray, ndarray, ndarray]:
    groups, places, objectives = f.shape
    tasks, claims = len(weights), draws.shape[1]
    held = np.zeros((groups, places), f.dtype)
    for own in range(groups):
        for objective in range(objectives):
            weight, zero, unit = weights[own % tasks, objective], ideal[own, objective], scale[own, objective]
            for place in range(places):
                held[own, place] = max(held[own, place], weight[place] * ((f[own, place, objective] - zero) / unit))

    least, origin = held.copy(), np.arange(groups * places).reshape(groups, places)
    to_beat = np.nextafter(held, np.full_like(held, np.inf)) if ties else held
    gain = np.zeros(len(group), f.dtype)
    cost, beaten, nth = np.empty(places, f.dtype), np.empty(places + 1, np.int64), np.empty(draws.shape, np.int64)
    for row, own in enumerate(group):
        # Most children improve no place, and as a rule their first two objectives show that.
        task, second, count = own % tasks, min(1, objectives - 1), 0
        first_gap = (child_f[row, 0] - ideal[own, 0]) / scale[own, 0]
        second_gap = (child_f[row, second] - ideal[own, second]) / scale[own, second]
        for place in range(places):
            one, two = weights[task, 0, place] * first_gap, weights[task, second, place] * second_gap
            count += (not ((one >= to_beat[own, place]) | (two >= to_beat[own, place]))) & pool[row, place]
        if count == 0:
            continue
        _tchebycheff(weights, task, child_f, row, ideal, scale, own, cost)
        count = 0
        for place in range(places):
            beaten[count] = place
            count += (cost[place] < to_beat[own, place]) & pool[row, place]
        if count:
            without_replacement(draws, row, count, nth)
        for turn in range(min(count, claims) if claims else count):
            place = beaten[nth[row, turn] if claims else turn]
            if cost[place] < held[own, place]:
                gain[row] = max(gain[row], 1 - cost[place] / held[own, place])
            if cost[place] <= least[own, place]:
                least[own, place], origin[own, place] = cost[place], groups * places + row

    improvement = np.empty_like(held)
    for own in range(groups):
        for place in range(places):
            after, before = least[own, place], held[own, place]
            improvement[own, place] = 1 - after / before if after < before else 0
    return origin, gain, improvement, least


@loop
def aligned_pools(
    ideal: ndarray,
    scale: ndarray,
    weights: ndarray,
    child_f: ndarray,
    group: ndarray,
    neighbours: ndarray,
    pool: ndarray,
    confined_below: float,
) -> ndarray:
    tasks, objectives, places = weights.shape
    length = np.zeros((tasks, places), weights.dtype)
    for task in range(tasks):
        for objective in range(objectives):
            if weights[task, objective, 0] > 0:
                for place in range(places):
                    length[task, place] += 1 / weights[task, objective, place]
    pool = pool.copy()
    cost, along = np.empty(places, weights.dtype), np.empty(places)
    for row, own in enumerate(group):
        task = own % tasks
        _tchebycheff(weights, task, child_f, row, ideal, scale, own, cost)
        for place in range(places):
            along[place] = cost[place] * length[task, place]
        best = first_extreme(along, LEAST)
        if objectives > 1 and weights[task, 1, 0] > 0 and child_f[row, 0] < confined_below:
            for place in range(places):
                pool[row, place] = False
        for turn in range(neighbours.shape[1]):
            pool[row, neighbours[task * places + best, turn]] = True
    return pool


@loop
def _tchebycheff(
    weights: ndarray, task: int, f: ndarray, row: int, ideal: ndarray, scale: ndarray, own: int, cost: ndarray
) -> None:
    """Fill `cost` with one row's cost on every subproblem. It takes whole arrays, since a slice costs as much again."""
    for objective in range(f.shape[1]):
        distance = (f[row, objective] - ideal[own, objective]) / scale[own, objective]
        if objective == 0:
            for place in range(len(cost)):
                value = weights[task, 0, place] * distance
                cost[place] = value if value > 0 else 0
        else:
            for place in range(len(cost)):
                value, so_far = weights[task, objective, place] * distance, cost[place]
                cost[place] = value if value > so_far else so_far
