import numpy as np
from numpy import ndarray

from composer.kernels.loops import loop

LEVELS = 1 << 16


@loop
def cross_by_table(a: ndarray, b: ndarray, draws: ndarray, steps: ndarray, crossed: int, flipped: int) -> ndarray:
    rows, genes = a.shape
    child = a.copy()
    for row in range(rows):
        if draws[row, genes] < crossed:
            start, goal = (b[row], a[row]) if draws[row, genes + 1] < flipped else (a[row], b[row])
            for gene in range(genes):
                child[row, gene] = start[gene] + steps[draws[row, gene]] * (goal[gene] - start[gene])
    return child


@loop
def cross_within_walls(a: ndarray, b: ndarray, draws: ndarray, index: float, probability: ndarray) -> ndarray:
    rows, genes = a.shape
    child = a.copy()
    for row in range(rows):
        if draws[row, genes] >= probability[row]:
            continue
        for gene in range(genes):
            draw = 4 * draws[row, gene] - 1
            middle, half = (a[row, gene] + b[row, gene]) / 2, abs(a[row, gene] - b[row, gene]) / 2
            if draw >= 1 or half == 0:
                child[row, gene] = b[row, gene]
                continue
            side = np.sign(draw)
            reach = abs(draw) * (2 - min(half / (0.5 + side * (0.5 - middle)), 1.0) ** (index + 1))
            child[row, gene] = middle + side * half * (reach if reach <= 1 else 1 / (2 - reach)) ** (1 / (index + 1))
    return child


@loop
def take_by_coins(offered: ndarray, parent: ndarray, draws: ndarray, rate: ndarray) -> ndarray:
    rows, genes = parent.shape
    child = np.empty_like(parent)
    for row in range(rows):
        threshold = int(np.ceil(rate[row % len(rate)] * LEVELS))
        for gene in range(genes):
            new, old = offered[row, gene], parent[row, gene]
            child[row, gene] = new if draws[row, gene] < threshold else old
        forced = np.int64(draws[row, genes]) * genes // LEVELS
        child[row, forced] = offered[row, forced]
    return child
