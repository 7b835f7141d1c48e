import numpy as np
from numpy import ndarray

from composer.kernels.loops import loop


@loop
def listed_products(own: ndarray, others: ndarray, lists: ndarray, wanted: ndarray) -> ndarray:
    products = np.zeros(lists.shape, own.dtype)
    for row in range(len(lists)):
        for slot in range(lists.shape[1]):
            if wanted[row, slot]:
                products[row, slot] = np.dot(own[row], others[lists[row, slot]])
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
