import numpy as np
from numpy import ndarray

from composer.kernels.loops import loop
from composer.kernels.loops.indexing import sort_labels


@loop
def rows_by_task(group: ndarray, tasks: int) -> ndarray:
    task = np.empty_like(group)
    for row, own in enumerate(group):
        task[row] = np.uint32(own) % np.uint32(tasks)  # several times quicker than in 64 bits with a sign
    return sort_labels(task, tasks)[0]


@loop
def place_in_box(x: ndarray, rows: ndarray, group: ndarray, lower: ndarray, upper: ndarray) -> ndarray:
    placed = np.empty((len(rows), x.shape[1]), x.dtype)
    for at, row in enumerate(rows):
        own = group[row]
        for gene in range(x.shape[1]):
            share, low, high = x[row, gene], lower[own, gene], upper[own, gene]
            placed[at, gene] = low + share * (high - low) if share < 0.5 else high - (1 - share) * (high - low)
    return placed


@loop
def lower_ideal(ideal: ndarray, f: ndarray, group: ndarray) -> ndarray:
    lowered = ideal.copy()
    for row, own in enumerate(group):
        for objective in range(f.shape[1]):
            lowered[own, objective] = min(lowered[own, objective], f[row, objective])
    return lowered


@loop
def transfer_codes(group: ndarray, source: ndarray, accepted: ndarray, rows: ndarray, tasks: int) -> ndarray:
    codes = np.empty(len(rows), np.int64)
    for at, row in enumerate(rows):
        codes[at] = (group[row] * tasks + source[row] % tasks) * 2 + accepted[row]
    return codes


def codes_without_child(group: ndarray, source: ndarray, paid_for: ndarray, tasks: int, runs: int) -> ndarray:
    paying = np.zeros(runs, np.bool_)
    paying[paid_for // tasks] = True
    counted = paying.take(group // tasks)
    return transfer_codes(group, source, counted, counted.nonzero()[0], tasks)
