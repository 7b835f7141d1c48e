import numpy as np
from numpy import ndarray

from composer.kernels.loops import loop
from composer.kernels.loops.costs import least_costs
from composer.kernels.loops.neighbours import dot
from composer.kernels.loops.walls import mirrored
from composer.kernels.strategy import ROUNDING
from composer.kernels.walls import MARGIN


@loop
def on_real_genes(noise: ndarray, real: ndarray, group: ndarray) -> ndarray:
    z = np.empty(noise.shape)
    for row, own in enumerate(group):
        for gene in range(noise.shape[1]):
            z[row, gene] = noise[row, gene] * real[own, gene]
    return z


@loop
def around_mean(shaped: ndarray, mean: ndarray, step: ndarray, group: ndarray) -> ndarray:
    points = np.empty_like(shaped)
    for row, own in enumerate(group):
        for gene in range(shaped.shape[1]):
            points[row, gene] = mean[own, gene] + step[own, 0] * shaped[row, gene]
    return points


def altered_rows(x: ndarray, made: ndarray) -> tuple[ndarray, ndarray]:
    altered = np.logical_or.reduce(x != made, 1)
    return altered, altered.nonzero()[0]


def _rows_of(factor: ndarray) -> ndarray:
    """A diagonal as a matrix of one column, so that one loop serves both kinds of distribution."""
    return factor if factor.ndim == 3 else factor[..., None]


def order_within_walls(
    order: ndarray, z: ndarray, sizes: ndarray, real: ndarray, factor: ndarray, *others: ndarray | float
) -> ndarray:
    return _order_within_walls(order, z, sizes, real, _rows_of(factor), *others)


@loop
def _order_within_walls(
    order: ndarray,
    z: ndarray,
    sizes: ndarray,
    real: ndarray,
    factor: ndarray,
    mean: ndarray,
    step: ndarray,
    penalty: float,
) -> ndarray:
    order, fallen, separable = order.copy(), np.empty(order.shape[1]), factor.shape[2] == 1
    for own in range(len(order)):
        size, longest = min(sizes[own], order.shape[1]), 0.0
        for rank in range(size):
            fallen[rank], longest = rank, max(longest, dot(z[own, order[own, rank]], z[own, order[own, rank]]))
        for gene in range(mean.shape[1]):
            row, room = factor[own, gene], min(mean[own, gene], 1 - mean[own, gene]) + MARGIN
            variance = dot(row, row) * step[own, 0] ** 2 * real[own, gene]
            if not variance > 0 or (room > 0 and room * room > variance * longest):  # no sample reaches a wall
                continue
            for rank in range(size):
                vector = z[own, order[own, rank]]
                point = mean[own, gene] + step[own, 0] * (row[0] * vector[gene] if separable else dot(row, vector))
                fallen[rank] += penalty * (point - min(max(point, -MARGIN), 1 + MARGIN)) ** 2 / variance * sizes[own]
        for rank in range(1, size):  # an insertion sort, since few samples move far
            at, value, sample = rank, fallen[rank], order[own, rank]
            while at > 0 and fallen[at - 1] > value:
                fallen[at], order[own, at], at = fallen[at - 1], order[own, at - 1], at - 1
            fallen[at], order[own, at] = value, sample
    return order


def adapt(
    z: ndarray, foreign: ndarray, order: ndarray, table: ndarray, real: ndarray, factor: ndarray, *others: ndarray
) -> tuple[ndarray, ...]:
    update, *moved = _adapt(z, foreign, order, table, real, _rows_of(factor), *others)
    return update.reshape(factor.shape), *moved


@loop
def _adapt(
    z: ndarray,
    foreign: ndarray,
    order: ndarray,
    table: ndarray,
    real: ndarray,
    factor: ndarray,
    mean: ndarray,
    step: ndarray,
    step_path: ndarray,
    shape_path: ndarray,
    age: ndarray,
) -> tuple[ndarray, ...]:
    groups, samples, genes = z.shape
    mean, step, step_path, shape_path, age = mean.copy(), step.copy(), step_path.copy(), shape_path.copy(), age.copy()
    update, separable = np.zeros(factor.shape), factor.shape[2] == 1
    for own in range(groups):
        dim, _, step_rate, step_push, step_speed, path_rate, path_push = table[own, 2 * samples : 2 * samples + 7]
        rank_one_rate, rank_mu_rate, _, expected_length, long_path = table[own, 2 * samples + 7 :]
        selected, negative_sum = np.zeros(genes), 0.0
        for rank, sample in enumerate(order[own]):
            vector, weight = z[own, sample], table[own, rank]
            negative = 0.0 if foreign[own, sample] else table[own, samples + rank]
            negative_sum += negative
            for gene in range(genes):
                selected[gene] += weight * vector[gene]
            _add_outer(update[own], rank_mu_rate * (weight + negative * dim / max(dot(vector, vector), 1e-100)), vector)

        age[own, 0] += 1
        for gene in range(genes):
            shaped = factor[own, gene, 0] * selected[gene] if separable else dot(factor[own, gene], selected)
            mean[own, gene] += step[own, 0] * shaped
            step_path[own, gene] = (1 - step_rate) * step_path[own, gene] + step_push * selected[gene]
        length = np.sqrt(dot(step_path[own], step_path[own]))
        steady = length < long_path * np.sqrt(1 - (1 - step_rate) ** (2 * age[own, 0]))
        step[own, 0] *= np.exp(min(step_speed * (length / expected_length - 1), 1))

        decay = rank_one_rate + rank_mu_rate * (1 + negative_sum)
        for gene in range(genes):
            shape_path[own, gene] = (1 - path_rate) * shape_path[own, gene] + steady * path_push * selected[gene]
            update[own, gene, 0 if separable else gene] -= decay * real[own, gene]
        _add_outer(update[own], rank_one_rate, shape_path[own])
    return update, mean, step, step_path, shape_path, age


@loop
def _add_outer(matrix: ndarray, weight: float, vector: ndarray) -> None:
    """Add `weight` times the vector's outer product, or its diagonal to a matrix of one column."""
    if matrix.shape[1] == 1:
        for gene in range(len(vector)):
            matrix[gene, 0] += weight * vector[gene] * vector[gene]
    elif weight != 0:
        for gene in range(len(vector)):
            weighted = weight * vector[gene]
            for other in range(len(vector)):
                matrix[gene, other] += weighted * vector[other]


def confine(
    factor: ndarray, real: ndarray, mean: ndarray, step: ndarray, most: float, far: float
) -> tuple[ndarray, ...]:
    return _confine(_rows_of(factor), real, mean, step, most, far)


@loop
def _confine(
    factor: ndarray, real: ndarray, mean: ndarray, step: ndarray, most: float, far: float
) -> tuple[ndarray, ...]:
    mean, step, widest = mean.copy(), step.copy(), np.zeros_like(step)
    for own in range(len(mean)):
        for gene in range(mean.shape[1]):
            deviation = np.sqrt(dot(factor[own, gene], factor[own, gene])) * step[own, 0] * real[own, gene]
            if deviation > widest[own, 0] or np.isnan(deviation):
                widest[own, 0] = deviation
            if abs(mirrored(mean[own, gene]) - mean[own, gene]) > far * deviation:
                mean[own, gene] = mirrored(mean[own, gene])
        if not widest[own, 0] <= most:
            step[own, 0] *= most / widest[own, 0]
    return mean, step, widest


def _sorted_totals(values: ndarray) -> ndarray:
    totals = np.add.reduce(values, 2, np.float64)
    totals.sort()
    return totals


def note_generation(
    cost: ndarray, values: ndarray, sizes: ndarray, best: ndarray, waited: ndarray, patience: ndarray, flat: float
) -> tuple[ndarray, ...]:
    return _note_generation(least_costs(cost), _sorted_totals(values), sizes, best, waited, patience, flat)


@loop
def _note_generation(
    least: ndarray, totals: ndarray, sizes: ndarray, best: ndarray, waited: ndarray, patience: ndarray, flat: float
) -> tuple[ndarray, ...]:
    best, waited, stalled = best.copy(), waited.copy(), np.empty(best.shape, np.bool_)
    for own, size in enumerate(sizes):
        waited[own, 0] = waited[own, 0] + 1 if least[own] >= best[own, 0] else 0
        best[own, 0] = min(best[own, 0], least[own])
        is_flat = totals[own, 3 * size // 4] - totals[own, 0] <= flat * abs(totals[own, 0])
        stalled[own, 0] = is_flat or waited[own, 0] > patience[own, 0]
    return best, waited, stalled


def hopeless_attempts(cost: ndarray, *others: ndarray | float) -> ndarray:
    return _hopeless_attempts(_sorted_totals(cost), *others)


@loop
def _hopeless_attempts(
    totals: ndarray,
    groups: ndarray,
    sizes: ndarray,
    dims: ndarray,
    least: ndarray,
    reached: ndarray,
    best: ndarray,
    age: ndarray,
    least_age: int,
    infeasible: float,
) -> ndarray:
    hopeless = np.empty((len(groups), 1), np.bool_)
    for row, own in enumerate(groups):
        own_least, spread = min(reached[own], best[own, 0]), totals[row, 3 * sizes[row] // 4] - totals[row, 0]
        settled = age[own, 0] > least_age and totals[row, 0] < infeasible
        outdone = least[own] < own_least - ROUNDING * abs(own_least)
        hopeless[row, 0] = settled and outdone and spread * dims[row] < best[own, 0] - least[own]
    return hopeless


def ended_attempts(widest: ndarray, mean: ndarray, stalled: ndarray | None, collapsed: float) -> ndarray:
    return _ended_attempts(widest, mean, np.zeros(widest.shape, np.bool_) if stalled is None else stalled, collapsed)


@loop
def _ended_attempts(widest: ndarray, mean: ndarray, stalled: ndarray, collapsed: float) -> ndarray:
    ended, count = np.empty(len(mean), np.int64), 0
    for own in range(len(mean)):
        total = widest[own, 0]
        for gene in range(mean.shape[1]):
            total += mean[own, gene]
        ended[count] = own
        count += stalled[own, 0] or not widest[own, 0] > collapsed or not np.isfinite(total)
    return ended[:count]
