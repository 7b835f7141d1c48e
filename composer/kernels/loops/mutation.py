import numpy as np
from numpy import ndarray

from composer.kernels.loops import loop


@loop
def mutate_at_gaps(x: ndarray, draws: ndarray, gap: float, keep: ndarray, index: float, bounded: bool) -> ndarray:
    rows, genes = x.shape
    position = -1
    for turn in range(len(draws)):
        # The draws have single precision, so this difference is exact, and `log` is quicker than `log1p`.
        position += 1 + int(min(np.log(1 - np.float64(draws[turn, 0])) * gap, rows * genes))
        if position >= rows * genes:
            break
        row, gene = divmod(position, genes)
        if draws[turn, 2] < keep[row if len(keep) > 1 else 0]:
            draw = 2 * draws[turn, 1] - 1
            direction, u = np.sign(draw), abs(draw)
            behind = 0.5 + direction * (x[row, gene] - 0.5)
            if bounded:
                x[row, gene] += direction * (1 - (u + (1 - u) * behind ** (index + 1)) ** (1 / (index + 1)))
            else:
                x[row, gene] += direction * (1 - u ** (1 / (index + 1))) * (1 - behind)
    return x
