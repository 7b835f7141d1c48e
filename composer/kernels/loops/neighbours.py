import numpy as np
from numpy import ndarray

from composer.kernels.loops import loop


@loop
def dot(a: ndarray, b: ndarray) -> float:
    """The scalar product, as four sums that do not wait for one another. `np.dot` would import SciPy's BLAS."""
    first = second = third = fourth = 0.0
    whole = len(a) // 4 * 4
    for quarter in range(len(a) // 4):
        first += a[4 * quarter] * b[4 * quarter]
        second += a[4 * quarter + 1] * b[4 * quarter + 1]
        third += a[4 * quarter + 2] * b[4 * quarter + 2]
        fourth += a[4 * quarter + 3] * b[4 * quarter + 3]
    for at in range(whole, len(a)):
        first += a[at] * b[at]
    return (first + second) + (third + fourth)


@loop
def listed_products(own: ndarray, others: ndarray, lists: ndarray, wanted: ndarray) -> ndarray:
    products = np.zeros(lists.shape, own.dtype)
    for row in range(len(lists)):
        for slot in range(lists.shape[1]):
            if wanted[row, slot]:
                products[row, slot] = dot(own[row], others[lists[row, slot]])
    return products


@loop
def listed_sums(others: ndarray, lists: ndarray, weights: ndarray) -> ndarray:
    total = np.zeros((len(lists), others.shape[1]), others.dtype)
    for row in range(len(lists)):
        for slot in range(lists.shape[1]):
            weight, other = weights[row, slot], lists[row, slot]
            if weight != 0:
                for column in range(others.shape[1]):
                    total[row, column] += weight * others[other, column]
    return total
