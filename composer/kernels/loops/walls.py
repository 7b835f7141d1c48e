from numpy import ndarray

from composer.kernels.loops import loop
from composer.kernels.walls import MARGIN


@loop
def mirrored(value: float) -> float:
    if -MARGIN <= value <= 1 + MARGIN:
        return value
    width = 1 + 2 * MARGIN
    return 1 + MARGIN - abs((value + MARGIN) % (2 * width) - width)


@loop
def to_genes(point: ndarray) -> ndarray:
    genes = point.copy()
    flat = genes.ravel()
    for at in range(len(flat)):
        if not MARGIN <= flat[at] <= 1 - MARGIN:
            value = mirrored(flat[at])
            beyond = value - min(max(value, MARGIN), 1 - MARGIN)
            value -= beyond * abs(beyond) / (4 * MARGIN)
            flat[at] = 0 if value < 0 else 1 if value > 1 else value
    return genes
