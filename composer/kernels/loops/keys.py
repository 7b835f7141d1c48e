import numpy as np
from numpy import ndarray

from composer.kernels.loops import loop

_GOLDEN, _FIRST, _SECOND = np.uint64(0x9E3779B97F4A7C15), np.uint64(0xBF58476D1CE4E5B9), np.uint64(0x94D049BB133111EB)


@loop
def _scramble(bits: np.uint64) -> np.uint64:
    bits = (bits ^ (bits >> np.uint64(30))) * _FIRST
    bits = (bits ^ (bits >> np.uint64(27))) * _SECOND
    return bits ^ (bits >> np.uint64(31))


@loop
def note_points(table: ndarray, x: ndarray, group: ndarray, real: ndarray) -> ndarray:
    rows, genes = x.shape
    slots = len(table) // len(real)
    keys, slot, known = np.empty(rows, np.int64), np.empty(rows, np.int64), np.empty(rows, np.bool_)
    values = np.empty(genes)
    bits = values.view(np.uint64)
    for row, own in enumerate(group):
        total = _scramble(np.uint64(own))
        for gene in range(genes):
            values[gene] = x[row, gene] + 0.0 if real[own, gene] else 0.0
        for gene in range(genes):
            total += _scramble(_scramble(bits[gene]) + np.uint64(gene + 1) * _GOLDEN)
        keys[row] = _scramble(total)
        slot[row] = own * slots + keys[row] % slots
        known[row] = table[slot[row]] == keys[row]

    earlier = np.full(2 * rows + 1, -1)  # a second hash table, of this call's rows
    for row, key in enumerate(keys):
        at = key % len(earlier)
        while earlier[at] >= 0 and keys[earlier[at]] != key:
            at = (at + 1) % len(earlier)
        known[row] |= earlier[at] >= 0
        earlier[at], table[slot[row]] = row, key
    for row, key in enumerate(keys):
        table[slot[row]] = max(table[slot[row]], key)
    return known


@loop
def repeating_rows(
    known: ndarray, x: ndarray, group: ndarray, real: ndarray, members: ndarray, parent: ndarray
) -> ndarray:
    rows, count = np.empty_like(group), 0
    for row, own in enumerate(group):
        changed = False
        for gene in range(x.shape[1]):
            changed |= (x[row, gene] != members[parent[row], gene]) & real[own, gene]
        rows[count] = row
        count += known[row] or not changed
    return rows[:count]
