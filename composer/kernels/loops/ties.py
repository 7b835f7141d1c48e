import numpy as np
from numpy import ndarray

from composer.kernels.loops import loop
from composer.kernels.loops.neighbours import dot, listed_products, listed_sums


def _flat(matrices: ndarray) -> ndarray:
    return matrices.reshape(len(matrices), -1)


def change_of_shape(update: ndarray, groups: ndarray, real: ndarray) -> ndarray:
    return _change_of_shape(_flat(update), groups, real, 1 if update.ndim == 2 else real.shape[1] + 1)


@loop
def _change_of_shape(update: ndarray, groups: ndarray, real: ndarray, stride: int) -> ndarray:
    """The diagonal's entries lie `stride` apart."""
    change = np.zeros((len(real), update.shape[1]))
    for row, own in enumerate(groups):
        trace, dim, finite = 0.0, 0.0, True
        for at in range(update.shape[1]):
            finite &= np.isfinite(update[row, at])
        if finite:
            for at in range(update.shape[1]):
                change[own, at] = update[row, at]
            for gene in range(real.shape[1]):
                trace, dim = trace + update[row, gene * stride] * real[own, gene], dim + real[own, gene]
            for gene in range(real.shape[1]):
                change[own, gene * stride] -= real[own, gene] * trace / dim
    return change


@loop
def weigh_evidence(
    evidence: ndarray,
    trend: ndarray,
    change: ndarray,
    groups: ndarray,
    partners: ndarray,
    real: ndarray,
    separable: bool,
    doubt: float,
    certain: float,
    memory: float,
) -> tuple[ndarray, ndarray]:
    evidence, followed, updated = evidence.copy(), trend.copy(), np.zeros(len(real), np.bool_)
    per_change, per_trend = np.zeros(len(real)), np.empty(len(real))  # what makes each a unit vector
    for own in groups:
        updated[own], per_change[own] = True, 1 / max(np.sqrt(dot(change[own], change[own])), 1e-150)
        for at in range(trend.shape[1]):
            followed[own, at] = change[own, at] * per_change[own] + memory * trend[own, at]
    for own in range(len(real)):
        per_trend[own] = 1 / max(np.sqrt(dot(trend[own], trend[own])), 1e-150)
    for own in range(len(real)):
        dim = dot(real[own], real[own])
        by_chance = np.sqrt(dim if separable else dim * (dim + 1) / 2)
        for slot, other in enumerate(partners[own]):
            alike, news = True, 0.0
            for gene in range(real.shape[1]):
                alike &= real[own, gene] == real[other, gene]
            for one, two in ((own, other), (other, own)):
                if alike and updated[one]:
                    news += dot(change[one], trend[two]) * per_change[one] * per_trend[two] * by_chance - doubt
            evidence[own, slot] = min(max(evidence[own, slot] + news / 2, -certain), certain)
    return evidence, followed


def pull_factors(
    factor: ndarray,
    factors: ndarray,
    inverse: ndarray,
    precision: ndarray,
    covariances: ndarray,
    lists: ndarray,
    candidates: ndarray,
    real: ndarray,
    furthest: float,
    pull: float,
) -> tuple[ndarray, ndarray]:
    traces = listed_products(_flat(inverse), _flat(factors), lists, candidates)
    squares = listed_products(_flat(precision), _flat(covariances), lists, candidates)
    tied, pulled = _pull_factors(_flat(factor), _flat(factors), traces, squares, lists, real, furthest, pull)
    return tied, pulled.reshape(factor.shape)


@loop
def _pull_factors(
    factor: ndarray,
    factors: ndarray,
    traces: ndarray,
    squares: ndarray,
    lists: ndarray,
    real: ndarray,
    furthest: float,
    pull: float,
) -> tuple[ndarray, ndarray]:
    tied, weights, counts = np.zeros(lists.shape, np.bool_), np.zeros(lists.shape), np.zeros(len(lists))
    for row in range(len(lists)):
        dim = dot(real[row], real[row])
        for slot in range(lists.shape[1]):
            scale = traces[row, slot] / dim
            if scale > 0 and squares[row, slot] / dim < (1 + furthest) * scale**2:
                tied[row, slot], weights[row, slot] = True, 1 / scale
                counts[row] += 1
    pulled, width = listed_sums(factors, lists, weights), factor.shape[1] // real.shape[1]
    for row, count in enumerate(counts):
        for gene in range(real.shape[1]):
            share = pull / (count + 1) * real[row, gene]
            for at in range(gene * width, (gene + 1) * width):
                pulled[row, at] = factor[row, at] + share * (pulled[row, at] - count * factor[row, at])
    return tied, pulled


def borrow_updates(update: ndarray, *others: ndarray) -> tuple[ndarray, ndarray]:
    added, borrowed = _borrow_updates(_flat(update), *others)
    return added.reshape(update.shape), borrowed


@loop
def _borrow_updates(
    update: ndarray,
    rate: ndarray,
    groups: ndarray,
    borrowed: ndarray,
    change: ndarray,
    partners: ndarray,
    tied: ndarray,
    helpers: float,
    fastest: float,
    longest: float,
) -> tuple[ndarray, ndarray]:
    weights = np.zeros(tied.shape)
    for own in range(len(tied)):
        count = 0
        for slot in range(tied.shape[1]):
            count += tied[own, slot]
        for slot in range(tied.shape[1]):
            weights[own, slot] = min(helpers / count, 1) if tied[own, slot] else 0
    total, update = listed_sums(change, partners, weights), update.copy()
    for own in range(len(total)):
        for at in range(total.shape[1]):
            total[own, at] += borrowed[own, at]
    for row, own in enumerate(groups):
        share = min(fastest / rate[row, 0], 1, longest / np.sqrt(dot(total[own], total[own])))
        for at in range(total.shape[1]):
            update[row, at] += share * total[own, at]
            total[own, at] = 0
    return update, total


def tied_pairs(tied: ndarray, groups: ndarray, partners: ndarray) -> tuple[ndarray, ndarray]:
    rows, slots = tied.take(groups, 0).nonzero()
    receivers = groups.take(rows)
    return receivers, partners[receivers, slots]


@loop
def promising_probes(
    least: ndarray,
    partners: ndarray,
    success: ndarray,
    seen: ndarray,
    rows: ndarray,
    draws: ndarray,
    boost: float,
    rarest: float,
) -> tuple[ndarray, ndarray, ndarray]:
    groups, listed = partners.shape
    probing, count, success, costs = np.empty(groups, np.int64), 0, success.copy(), np.zeros_like(seen)
    for own in range(groups):
        best = 0.0
        for arm in range(listed + 1):
            if arm < listed:
                costs[own, arm] = least[partners[own, arm]]
                costs[own, listed] += costs[own, arm]
            if costs[own, arm] == seen[own, arm] or arm == listed == 1:
                success[own, arm] = 0
            best = max(best, success[own, arm])
        probing[count] = own
        count += rows[own] > 0 and best > 0 and draws[own] < max(boost * best, rarest)
    return probing[:count], success, costs
