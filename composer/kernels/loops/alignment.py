import numpy as np
from numpy import ndarray

from composer.kernels.loops import loop


@loop
def most_aligned(directions: ndarray, own: ndarray, candidates: ndarray) -> ndarray:
    best = np.zeros_like(own)
    for row, member in enumerate(own):
        largest = -2.0
        for column, candidate in enumerate(candidates[row]):
            product = mine = theirs = 0.0
            for gene in range(directions.shape[1]):
                a, b = np.float64(directions[member, gene]), np.float64(directions[candidate, gene])
                product, mine, theirs = product + a * b, mine + a * a, theirs + b * b
            cosine = product / (np.sqrt(mine) * np.sqrt(theirs))
            if cosine > 1 - 1e-13:
                cosine = -1.0
            if cosine > largest:
                best[row], largest = column, cosine
    return best
