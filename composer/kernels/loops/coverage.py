import numpy as np
from numpy import ndarray

from composer.kernels.loops import loop

# A column of the grid is a few words, each with a bit for this many points. It leaves int64 room for `1 << BITS`.
BITS = 60


@loop
def count_covered(discs: ndarray, side: int, widest: float) -> ndarray:
    counts = np.zeros(len(discs), np.int64)
    marked = np.empty((side, -(-side // BITS)), np.int64)
    for row in range(len(discs)):
        marked[:] = 0
        for disc in range(discs.shape[1]):
            across, along, radius = discs[row, disc, 0], discs[row, disc, 1], discs[row, disc, 2]
            left, right = max(np.ceil(across - radius), 0), min(np.floor(across + radius), side - 1)
            if not (left <= right and np.isfinite(across + along + radius)):
                continue
            for column in range(int(left), int(right) + 1):
                half = np.sqrt(max(radius**2 - (column - across) ** 2, 0))
                first, after = int(min(max(np.ceil(along - half), 0), side)), int(min(max(along + half + 1, 0), side))
                for word in range(marked.shape[1]):
                    low, high = min(max(first - word * BITS, 0), BITS), min(max(after - word * BITS, 0), BITS)
                    marked[column, word] |= (1 << max(low, high)) - (1 << low)
        for bits in marked.ravel():
            while bits:  # The compiler makes this one instruction.
                bits &= bits - 1
                counts[row] += 1
    return counts
