import numpy as np
from numpy import ndarray

from composer.kernels.loops import loop


@loop
def count_by(label: ndarray, labels: int) -> ndarray:
    counts = np.zeros(labels, np.int64)
    for value in label:
        if not 0 <= value < labels:
            raise IndexError("a group, task or option number is out of range")
        counts[value] += 1
    return counts


@loop
def sort_labels(label: ndarray, labels: int) -> tuple[ndarray, ndarray]:
    counts = count_by(label, labels)
    free = np.cumsum(counts) - counts
    order = np.empty_like(label)
    for row, value in enumerate(label):
        order[free[value]] = row
        free[value] += 1
    return order, counts


@loop
def turn_within(label: ndarray, labels: int) -> ndarray:
    seen = np.zeros_like(count_by(label, labels))
    turn = np.empty_like(label)
    for row, value in enumerate(label):
        turn[row] = seen[value]
        seen[value] += 1
    return turn


@loop
def _take_from_both(first: ndarray, second: ndarray, index: ndarray) -> ndarray:
    taken = np.empty((len(index), first.shape[1]), first.dtype)
    if second.shape[1] != first.shape[1]:
        raise ValueError("members and children have values of different shapes")
    for row, at in enumerate(index):
        if not 0 <= at < len(first) + len(second):
            raise IndexError("a survivor is neither a member nor a child")
        if at < len(first):
            for column in range(first.shape[1]):
                taken[row, column] = first[at, column]
        else:
            for column in range(first.shape[1]):
                taken[row, column] = second[at - len(first), column]
    return taken


def take_from_both(first: ndarray, second: ndarray, index: ndarray) -> ndarray:
    width = first[0].size
    taken = _take_from_both(first.reshape(-1, width), second.reshape(len(second), width), index.ravel())
    return taken.reshape(*index.shape, *first.shape[1:])


@loop
def _order_ties(values: ndarray, order: ndarray) -> None:
    for row in range(len(values)):
        start = 0
        for end in range(1, values.shape[1] + 1):
            if end == values.shape[1] or values[row, order[row, end]] != values[row, order[row, start]]:
                if end - start > 1:
                    _sort_stretch(order[row], start, end)
                start = end


@loop
def _sort_stretch(order: ndarray, start: int, end: int) -> None:
    gap = end - start
    while gap > 1:  # Shell sort: these stretches are mostly two or three long
        gap = max(gap // 3, 1)
        for at in range(start + gap, end):
            value, to = order[at], at
            while to - gap >= start and order[to - gap] > value:
                order[to] = order[to - gap]
                to -= gap
            order[to] = value


def stable_order(values: ndarray) -> ndarray:
    """NumPy's unstable sort is vectorised, and putting the ties right afterwards is quicker than a stable one."""
    order = values.argsort()
    _order_ties(values.reshape(-1, values.shape[-1]), order.reshape(-1, values.shape[-1]))
    return order


def true_indices(mask: ndarray) -> ndarray:
    return mask.ravel().nonzero()[0]


@loop
def _middle_of_positive(lined_up: ndarray) -> ndarray:
    median = np.empty((len(lined_up), 1), lined_up.dtype)
    last = lined_up.shape[1] - 1
    for row in range(len(lined_up)):
        first = last
        while first > 0 and lined_up[row, first - 1] > 0:
            first -= 1
        median[row, 0] = (lined_up[row, (first + last) // 2] + lined_up[row, (first + last + 1) // 2]) / 2
    return median


def positive_median(values: ndarray) -> ndarray:
    return _middle_of_positive(np.sort(values))


def highest(values: ndarray, count: int) -> ndarray:
    return values >= np.partition(values, -count)[:, -count, None]


def nth_least(values: ndarray, nth: int) -> ndarray:
    return np.partition(values, nth)[..., nth]


@loop
def overwrite(first: ndarray, second: ndarray, index: ndarray) -> ndarray:
    if len(index) != len(first):
        raise IndexError("survivors that keep their places must fill all of them")
    for row, at in enumerate(index):
        if at != row:
            if not len(first) <= at < len(first) + len(second):
                raise IndexError("a survivor is neither in its old place nor a child")
            for column in range(first.shape[1]):
                first[row, column] = second[at - len(first), column]
    return first


@loop
def fill_gaps(given: ndarray, otherwise: ndarray) -> ndarray:
    filled = otherwise.copy()
    for row in range(len(given)):
        if not np.isnan(given[row, 0]):
            for column in range(given.shape[1]):
                filled[row, column] = given[row, column]
    return filled
