"""Within a group these loops hold only the present points and the valid rays, as squares[rays, points]."""

import numpy as np
from numpy import ndarray

from composer.kernels.loops import loop
from composer.kernels.loops.picking import LEAST, columns_of, first_extreme, measure


@loop
def _squares(points: ndarray, places: ndarray, rays: ndarray, own_rays: ndarray) -> ndarray:
    """The squared distances from each reference point to each point."""
    columns, count = columns_of(points, places), len(places)
    squares, foot, reference = np.empty((len(own_rays), count)), np.empty(count), np.empty(len(columns))
    for number, ray in enumerate(own_rays):
        row = squares[number]
        foot[:], row[:] = 0, 0
        for objective in range(len(columns)):
            column, slope = columns[objective], rays[ray, objective]
            for at in range(count):
                foot[at] += column[at] * slope
        for objective in range(len(columns)):
            column, slope = columns[objective], rays[ray, objective]
            for at in range(count):
                row[at] += (column[at] - foot[at] * slope) ** 2
        length = foot[first_extreme(row, LEAST)]
        for objective in range(len(columns)):
            reference[objective] = length * rays[ray, objective]
        measure(columns, reference, row)
    return squares


@loop
def contributors(points: ndarray, present: ndarray, rays: ndarray, valid: ndarray) -> tuple[ndarray, ndarray]:
    contributing, used = np.zeros_like(present), np.zeros_like(valid)
    for group in range(len(points)):
        places, own_rays = np.flatnonzero(present[group]), np.flatnonzero(valid[group])
        if len(places):
            squares = _squares(points[group], places, rays[group], own_rays)
            for ray in range(len(squares)):
                nearest = first_extreme(squares[ray], LEAST)
                if not contributing[group, places[nearest]]:
                    contributing[group, places[nearest]] = True
                    used[group, own_rays[squares[:, nearest].argmin()]] = True
    return contributing, used


@loop
def _find_two(squares: ndarray, ray: int, two: ndarray, step: ndarray) -> None:
    """Note a reference point's nearest two points, and how much farther the second is."""
    row = squares[ray]
    nearest = first_extreme(row, LEAST)
    least, row[nearest] = row[nearest], np.inf
    second = first_extreme(row, LEAST)
    two[ray, 0], two[ray, 1], step[ray] = nearest, second, np.sqrt(row[second]) - np.sqrt(least)
    row[nearest] = least


@loop
def _prepare(squares: ndarray) -> tuple[ndarray, ndarray, ndarray]:
    """Each point's distance to its nearest reference point, and what `_find_two` notes."""
    own = np.full(squares.shape[1], np.inf)
    two, step = np.empty((len(squares), 2), np.int64), np.empty(len(squares))
    for ray in range(len(squares)):
        _find_two(squares, ray, two, step)
        for at in range(len(own)):
            own[at] = min(own[at], squares[ray, at])
    return np.sqrt(own), two, step


@loop
def _losses(own: ndarray, two: ndarray, step: ndarray, losses: ndarray, latest: ndarray, earlier: ndarray) -> None:
    """Fill `losses`. `latest` and `earlier` are scratch: for each point, a linked list of the rays that it serves."""
    for at in range(len(own)):
        losses[at], latest[at] = -own[at], -1
    for ray in range(len(two)):
        nearest = two[ray, 0]
        losses[nearest], earlier[ray], latest[nearest] = 0, latest[nearest], ray
    for ray in range(len(two)):
        second, other = two[ray, 1], earlier[ray]
        relieved = latest[second] < 0
        while relieved and other >= 0:
            relieved, other = two[other, 1] != second, earlier[other]
        losses[two[ray, 0]] += step[ray] - (own[second] if relieved else 0.0)


@loop
def removal_losses(points: ndarray, present: ndarray, rays: ndarray, valid: ndarray) -> ndarray:
    result = np.full(present.shape, np.inf)
    latest, earlier = np.empty(present.shape[1], np.int64), np.empty(valid.shape[1], np.int64)
    for group in range(len(points)):
        places = np.flatnonzero(present[group])
        if len(places) > 1:
            own, two, step = _prepare(_squares(points[group], places, rays[group], np.flatnonzero(valid[group])))
            losses = np.empty(len(places))
            _losses(own, two, step, losses, latest, earlier)
            for at, place in enumerate(places):
                result[group, place] = losses[at]
    return result


@loop
def remove_least_useful(points: ndarray, present: ndarray, rays: ndarray, valid: ndarray, count: ndarray) -> ndarray:
    left = present.copy()
    latest, earlier = np.empty(present.shape[1], np.int64), np.empty(valid.shape[1], np.int64)
    for group in range(len(points)):
        places = np.flatnonzero(present[group])
        if len(places) <= count[group]:
            continue
        squares = _squares(points[group], places, rays[group], np.flatnonzero(valid[group]))
        own, two, step = _prepare(squares)
        losses = np.empty(len(places))
        for _ in range(len(places) - count[group]):
            _losses(own, two, step, losses, latest, earlier)
            victim, least = 0, np.inf
            for at in range(len(losses)):
                if losses[at] < least:
                    victim, least = at, losses[at]
            left[group, places[victim]], own[victim] = False, -np.inf  # which makes its loss infinite
            for ray in range(len(squares)):
                squares[ray, victim] = np.inf
                if two[ray, 0] == victim or two[ray, 1] == victim:
                    _find_two(squares, ray, two, step)
    return left
