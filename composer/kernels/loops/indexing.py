from math import prod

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
            raise IndexError("an index names neither a member nor a child")
        if at < len(first):
            for column in range(first.shape[1]):
                taken[row, column] = first[at, column]
        else:
            for column in range(first.shape[1]):
                taken[row, column] = second[at - len(first), column]
    return taken


def take_from_both(first: ndarray, second: ndarray, index: ndarray) -> ndarray:
    if first.ndim == 1:
        return np.concatenate((first, second)).take(index)
    if first.ndim == 2 and index.ndim == 1:
        return _take_from_both(first, second, index)
    width = first[0].size
    taken = _take_from_both(first.reshape(-1, width), second.reshape(len(second), width), index.ravel())
    return taken.reshape(*index.shape, *first.shape[1:])


def copy_of(values: ndarray) -> ndarray:
    return values.copy()


def members_at(group: ndarray, place: ndarray, places: int) -> ndarray:
    return group * places + place


def filled_like(values: ndarray, fill: float) -> ndarray:
    filled = np.empty(values.shape, values.dtype)
    filled.fill(fill)
    return filled


def concatenate(parts: list[ndarray]) -> ndarray:
    return np.concatenate(parts)


def repeat_each(rows: ndarray, times: int) -> ndarray:
    return rows.repeat(times)


def rows_by_label(label: ndarray, labels: int) -> tuple[ndarray, ...]:
    order, counts = sort_labels(label, labels)
    shares, start = [], 0
    for count in counts.tolist():
        shares.append(order[start : start + count])
        start += count
    return tuple(shares)


def rows_with(label: ndarray, wanted: int) -> ndarray:
    return (label == wanted).nonzero()[0]


def merge_rows(parts: list[ndarray], rows: list[ndarray]) -> ndarray:
    merged = np.empty((sum(map(len, parts)), parts[0].shape[1]), parts[0].dtype)
    for part, own in zip(parts, rows, strict=True):
        _put_rows(merged, own, part)
    return merged


@loop
def _put_rows(table: ndarray, rows: ndarray, part: ndarray) -> None:
    if part.shape != (len(rows), table.shape[1]):
        raise ValueError("a part has another shape than its rows")
    for at, row in enumerate(rows):
        for column in range(table.shape[1]):
            table[row, column] = part[at, column]


@loop
def clip_to_cube(x: ndarray) -> ndarray:
    genes = x.ravel()
    for at in range(len(genes)):
        genes[at] = 0 if genes[at] < 0 else 1 if genes[at] > 1 else genes[at]
    return x


@loop
def rows_side_by_side(label: ndarray, labels: int, width: int) -> ndarray:
    table = np.full((labels, width), len(label))
    for row, turn in enumerate(turn_within(label, labels)):
        if turn >= width:
            raise IndexError("a label has more rows than the table has columns")
        table[label[row], turn] = row
    return table


def take_rows(values: ndarray, index: ndarray) -> ndarray:
    # NumPy aligns its results less than torch and Numba do, and BLAS may round differently at another address.
    if values.ndim == 1 or values.dtype.kind != "f":
        return values.take(index, 0)
    if index.ndim == 1 and values.ndim == 2:
        return _take_rows(values, index)
    table = values.reshape(len(values), prod(values.shape[1:]))
    return _take_rows(table, index.ravel()).reshape(*index.shape, *values.shape[1:])


@loop
def _take_rows(table: ndarray, index: ndarray) -> ndarray:
    return _take_from_both(table, table[:0], index)


@loop
def take_through(table: ndarray, index: ndarray, rows: ndarray | None, column: int) -> ndarray:
    columns = 1 if index.ndim == 1 else index.shape[-1]
    if not 0 <= column < columns:
        raise IndexError("the children have fewer mates than that")
    entries, named = index.ravel(), np.empty(len(index) if rows is None else len(rows), np.int64)
    for at in range(len(named)):
        named[at] = entries[(at if rows is None else rows[at]) * columns + column]
    return _take_rows(table, named)


def take_in_place(members: ndarray, children: ndarray, origin: ndarray) -> ndarray:
    return overwrite(members.copy(), children, origin)


def given_or_inherited(given: ndarray, rows: ndarray | None, of_members: ndarray, parent: ndarray) -> ndarray:
    if given.ndim == 1 and given.dtype.kind == "f":
        return _given_or_inherited(given, rows, of_members, parent)
    given = given if rows is None else given.take(rows, 0)
    values = of_members.take(parent, 0)
    is_given = given == given if given.dtype.kind == "f" else given != np.iinfo(given.dtype).min
    np.copyto(values, given, "unsafe", is_given)
    return values


@loop
def _given_or_inherited(given: ndarray, rows: ndarray | None, of_members: ndarray, parent: ndarray) -> ndarray:
    if (len(given) if rows is None else len(rows)) != len(parent):
        raise ValueError("a trait has not one value for each child")
    values = np.empty(len(parent), of_members.dtype)
    for at, member in enumerate(parent):
        value = given[at if rows is None else rows[at]]
        values[at] = of_members[member] if np.isnan(value) else value
    return values


def carry_trait(
    of_members: ndarray, given: ndarray | None, rows: ndarray | None, parent: ndarray, origin: ndarray
) -> ndarray:
    if of_members.ndim == 1 and of_members.dtype.kind == "f":
        return _carry_numbers(of_members, given, rows, parent, origin)
    own = of_members.take(parent, 0) if given is None else given_or_inherited(given, rows, of_members, parent)
    return take_from_both(of_members, own, origin)


@loop
def _carry_numbers(
    of_members: ndarray, given: ndarray | None, rows: ndarray | None, parent: ndarray, origin: ndarray
) -> ndarray:
    carried, members = np.empty(len(origin), of_members.dtype), len(of_members)
    for place, at in enumerate(origin):
        carried[place] = of_members[at if at < members else parent[at - members]]
        if given is not None and at >= members:
            value = given[at - members if rows is None else rows[at - members]]
            carried[place] = carried[place] if np.isnan(value) else value
    return carried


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


def nth_least(values: ndarray, nth: int) -> ndarray:
    return np.partition(values, nth)[..., nth].copy()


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


def choose_rows(mask: ndarray, chosen: ndarray, otherwise: ndarray) -> ndarray:
    rows = mask.nonzero()[0]
    _put_rows(otherwise, rows, take_rows(chosen, rows))
    return otherwise


@loop
def prefer_wished(wished: ndarray, drawn: ndarray) -> ndarray:
    for row in range(len(drawn)):
        for turn in range(min(wished.shape[1], drawn.shape[1])):
            drawn[row, turn] = wished[row, turn] if wished[row, turn] >= 0 else drawn[row, turn]
    return drawn


@loop
def fill_gaps(given: ndarray, otherwise: ndarray) -> ndarray:
    filled = otherwise.copy()
    for row in range(len(given)):
        if not np.isnan(given[row, 0]):
            for column in range(given.shape[1]):
                filled[row, column] = given[row, column]
    return filled
