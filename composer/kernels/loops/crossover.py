import numpy as np
from numpy import ndarray

from composer.kernels.loops import loop

LEVELS = 1 << 16


@loop
def cross_by_table(
    a: ndarray,
    b: ndarray,
    words: ndarray,
    steps: ndarray,
    crossed: int,
    flipped: int,
    near: int,
    spread: int,
    power: float,
) -> ndarray:
    (rows, genes), draws = a.shape, words.view(np.uint16)
    child = a.copy()
    harmless = (1 / LEVELS) ** (1 / power) if power else 0.0  # parents this close, for their wall, move no level
    for row in range(rows):
        if draws[row, genes] >= crossed:
            continue
        start, goal = (b[row], a[row]) if draws[row, genes + 1] < flipped else (a[row], b[row])
        for gene in range(genes):
            level, gap, total = np.int64(draws[row, gene]), start[gene] - goal[gene], start[gene] + goal[gene]
            if power and abs(gap) > harmless * min(total, 2 - total) and level < spread:
                first, side = (near, -np.sign(gap)) if level >= near else (0, np.sign(gap))
                level -= int((level - first) * min(abs(gap) / (1 + side * (1 - total)), 1.0) ** power / 2 + 0.5)
            child[row, gene] = start[gene] - steps[level] * gap
    return child


@loop
def take_by_coins(offered: ndarray, parent: ndarray, words: ndarray, rate: ndarray) -> ndarray:
    (rows, genes), draws = parent.shape, words.view(np.uint16)
    child = np.empty_like(parent)
    for row in range(rows):
        threshold = int(np.ceil(rate[row % len(rate)] * LEVELS))
        for gene in range(genes):
            new, old = offered[row, gene], parent[row, gene]
            child[row, gene] = new if draws[row, gene] < threshold else old
        forced = np.int64(draws[row, genes]) * genes // LEVELS
        child[row, forced] = offered[row, forced]
    return child
