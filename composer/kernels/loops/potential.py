import numpy as np
from numpy import ndarray

from composer.kernels.loops import loop


@loop
def priorities(potential: ndarray, parent: ndarray, draws: ndarray) -> ndarray:
    priority = np.empty(len(parent))
    for row, member in enumerate(parent):
        priority[row] = potential[member] + np.float64(draws[row]) * 1e-9
    return priority


def leading_rows(priority: ndarray, groups: int, stalled: ndarray, of_run: int, of_group: int) -> ndarray:
    """NumPy's `partition` is vectorised."""
    by_run, by_group = priority.reshape(len(stalled), -1).copy(), priority.reshape(groups, -1)
    by_run.partition(-of_run)
    if of_group:
        by_group = by_group.copy()
        by_group.partition(-of_group)
    return _leading_rows(priority.ravel(), stalled, by_run, of_run, by_group, of_group)


@loop
def _leading_rows(
    priority: ndarray, stalled: ndarray, by_run: ndarray, of_run: int, by_group: ndarray, of_group: int
) -> ndarray:
    groups, width = by_group.shape
    rows, count = np.empty(len(priority), np.int64), 0
    for own in range(groups):
        run = own // (groups // len(by_run))
        least = -np.inf if stalled[run, 0] else by_run[run, -of_run]
        if of_group:
            least = min(least, by_group[own, -of_group])
        for row in range(own * width, (own + 1) * width):
            rows[count] = row
            count += priority[row] >= least
    return rows[:count]


@loop
def send_away(
    leaves: ndarray, group: ndarray, parent: ndarray, target: ndarray, host: ndarray
) -> tuple[ndarray, ndarray, ndarray]:
    group, parents, mates = group.copy(), parent.copy(), np.full((len(group), 1), -1)
    for row in range(len(group)):
        if leaves[row]:
            group[row], parents[row], mates[row, 0] = target[row], host[row], parent[row]
    return group, parents, mates


@loop
def follow_potential(potential: ndarray, improvement: ndarray, runs: int) -> tuple[ndarray, ndarray]:
    gains, width = improvement.ravel(), improvement.size // runs
    followed, stalled = np.empty_like(potential), np.empty((runs, 1), np.bool_)
    positive = np.empty(width + 1, gains.dtype)
    for run in range(runs):
        count = 0
        for member in range(run * width, (run + 1) * width):
            positive[count] = gains[member]
            count += gains[member] > 0
        stalled[run, 0] = count == 0
        positive[width] = (
            (_select(positive, count, (count - 1) // 2) + _select(positive, count, count // 2)) / 2 if count else 0
        )
        median = positive[width]  # in the precision of the gains
        for member in range(run * width, (run + 1) * width):
            lead = gains[member] - median
            followed[member] = 1 if lead > 0 else max(potential[member] + lead, 0)
    return followed, stalled


@loop
def _select(values: ndarray, count: int, nth: int) -> float:
    """The value that would stand at `nth` if the first `count` were sorted, by Hoare's method. It reorders them."""
    low, high = 0, count - 1
    while low < high:
        pivot, left, right = values[nth], low, high
        while left <= right:
            while values[left] < pivot:
                left += 1
            while pivot < values[right]:
                right -= 1
            if left <= right:
                values[left], values[right] = values[right], values[left]
                left, right = left + 1, right - 1
        low, high = left if right < nth else low, right if nth < left else high
    return values[nth]
