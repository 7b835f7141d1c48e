import numpy as np
from numpy import ndarray

from composer.kernels.loops import loop

LEVELS = 1 << 16
PARENT, GIVEN, NOTHING = -1, -2, -3
_NO_COINS = np.empty((0, 1), np.int64)


def apply_formula(
    table: ndarray,
    parent: ndarray,
    mates: ndarray,
    rows: ndarray | None,
    given: ndarray | None,
    formula: tuple[int, ...],
    weight: ndarray,
    coins: ndarray | None,
    rate: ndarray | None,
) -> ndarray:
    if coins is None:
        coins, rate = _NO_COINS, weight
    if rows is None:
        rows = np.arange(len(parent))
    return _apply_formula(
        table, parent, mates, rows, table if given is None else given, weight, coins, rate, (*formula,)
    )


@loop
def _apply_formula(
    table: ndarray,
    parent: ndarray,
    mates: ndarray,
    counted: ndarray,
    given: ndarray,
    weight: ndarray,
    words: ndarray,
    rate: ndarray,
    formula: tuple[int, ...],
) -> ndarray:
    rows, genes, coins = len(counted), table.shape[1], words.view(np.uint16)
    bases, heads, tails, second_heads, second_tails, middles, keepers = (
        given if formula[0] == GIVEN else table,
        given if formula[1] == GIVEN else table,
        given if formula[2] == GIVEN else table,
        given if formula[3] == GIVEN else table,
        given if formula[4] == GIVEN else table,
        given if formula[5] == GIVEN else table,
        given if formula[6] == GIVEN else table,
    )
    child, at = np.empty((rows, genes), table.dtype), np.empty((7, rows), np.int64)
    for term, name in enumerate(formula):
        if name >= mates.shape[1]:
            raise IndexError("the rule needs more mates than the children have")
        for row, own in enumerate(counted):
            at[term, row] = mates[own, name] if name >= 0 else parent[own] if name == PARENT else row
    for row in range(rows):
        base, head, tail, factor = at[0, row], at[1, row], at[2, row], weight[row if len(weight) > 1 else 0]
        if formula[3] == NOTHING and formula[5] == NOTHING:  # the usual rules, in one pass
            for gene in range(genes):
                child[row, gene] = (heads[head, gene] - tails[tail, gene]) * factor + bases[base, gene]
            continue
        for gene in range(genes):
            start, step = bases[base, gene], heads[head, gene] - tails[tail, gene]
            if formula[3] != NOTHING:
                step = step + second_heads[at[3, row], gene] - second_tails[at[4, row], gene]
            if formula[5] != NOTHING:
                child[row, gene] = middles[at[5, row], gene] - (middles[at[5, row], gene] - start) / 2
                start = child[row, gene]
            child[row, gene] = step * factor + start
    for row in range(len(coins)):
        kept, threshold = at[6, row], int(np.ceil(rate[row if len(rate) > 1 else 0] * LEVELS))
        forced = np.int64(coins[row, genes]) * genes // LEVELS
        value = child[row, forced]
        for gene in range(genes):
            new, old = child[row, gene], keepers[kept, gene]
            child[row, gene] = new if coins[row, gene] < threshold else old
        child[row, forced] = value
    return child


@loop
def change_one_gene(
    table: ndarray,
    parent: ndarray,
    mates: ndarray,
    rows: ndarray | None,
    gene: ndarray,
    draws: ndarray,
    noise: ndarray,
    finest: float,
    redraw: float,
) -> ndarray:
    child = np.empty((len(gene), table.shape[1]), table.dtype)
    for row in range(len(gene)):
        at = row if rows is None else rows[row]
        member = parent[at]
        for column in range(table.shape[1]):
            child[row, column] = table[member, column]
        column = min(gene[row], table.shape[1] - 1)
        value = table[member if draws[0, row] < 0.5 else mates[at, 0], column]
        value += 0.5 * np.exp(draws[1, row] * np.log(2 * finest)) * noise[row]
        child[row, column] = draws[3, row] if draws[2, row] < redraw else value
    return child


@loop
def nudge_genes(x: ndarray, rows: ndarray, gene: ndarray, scale: ndarray, noise: ndarray, finest: float) -> ndarray:
    for at, row in enumerate(rows):
        moved = x[row, gene[at]] + 0.5 * np.exp(scale[at] * np.log(2 * finest)) * noise[at]
        x[row, gene[at]] = 1 - abs(moved % 2 - 1)
    return x


@loop
def vary_trait(
    parents: ndarray,
    noise: ndarray,
    anew: ndarray,
    coins: ndarray,
    low: float,
    high: float,
    step: float,
    redraw: float,
    wraps: bool,
) -> ndarray:
    values = np.empty_like(parents)
    for row in range(len(parents)):
        stepped = parents[row] + step * noise[row]
        if not low <= stepped < high:
            stepped = low + (stepped - low) % (high - low) if wraps else min(max(stepped, low), high)
        values[row] = low + (high - low) * anew[row] if coins[row] < np.float32(redraw) else stepped
    return values


@loop
def match_moments(
    x: ndarray, source: ndarray, group: ndarray, mean: ndarray, deviation: ndarray, kind: ndarray
) -> ndarray:
    matched = x.copy()
    for row, own in enumerate(group):
        if not kind[row % len(kind)] > 0.5:
            for gene in range(x.shape[1]):
                standardised = (x[row, gene] - mean[source[row], gene]) / deviation[source[row], gene]
                matched[row, gene] = mean[own, gene] + deviation[own, gene] * standardised
    return matched


@loop
def follow_moments(
    x: ndarray, size: ndarray, mean: ndarray, deviation: ndarray, memory: float, least: float
) -> tuple[ndarray, ndarray]:
    groups, _, genes = x.shape
    means, deviations = np.zeros_like(mean), np.zeros_like(mean)
    for own in range(groups):
        now, spread = means[own], deviations[own]
        for place in range(size[own]):
            for gene in range(genes):
                now[gene] += x[own, place, gene]
        for gene in range(genes):
            now[gene] /= size[own]
        for place in range(size[own]):
            for gene in range(genes):
                spread[gene] += (x[own, place, gene] - now[gene]) ** 2
        for gene in range(genes):
            spread[gene] = np.sqrt(spread[gene] / max(size[own] - 1, 1)) + least
            spread[gene] += memory * (deviation[own, gene] - spread[gene])
            now[gene] += memory * (mean[own, gene] - now[gene])
    return means, deviations
