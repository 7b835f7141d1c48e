"""What is known of points once they are evaluated."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from composer.problems.checks import is_tensor


class Evaluation(NamedTuple):
    """Values for n points, all numpy arrays or all tensors. The last three are None where there are no such values."""

    f: Any
    """[n, objectives]"""
    violation: Any = None
    """[n]: the sum of max(g, 0) and of max(|h| - tolerance, 0), or infinity where a constraint is NaN."""
    g: Any = None
    """[n, inequalities], with their signs. A point is feasible where all are at most 0."""
    h: Any = None
    """[n, equalities], with their signs. A point is feasible where all are within the tolerance of 0."""


def as_evaluation(values: Any) -> Evaluation:
    """Objectives alone stand for an evaluation without constraints."""
    return values if isinstance(values, Evaluation) else Evaluation(values)


def total_violation(g: Any, h: Any, tolerance: float) -> Any:
    """The violation [n] of inequalities g[n, any number] and equalities h[n, any number]; None if both are None."""
    if h is None:
        return None if g is None else _excess(g)
    beyond = _excess(abs(h) - tolerance)
    return beyond if g is None else _excess(g) + beyond


def stack(parts: Sequence[Evaluation], x: Any, n_obj: int, *, inequalities: bool, equalities: bool) -> Evaluation:
    """The rows of several evaluations in order, padded with 0 to the widest, in the kind of array that `x` is.

    Args:
        x: the points of all parts.
        n_obj: the number of columns of f.
        inequalities, equalities: whether to give g, and h, even if none of these parts has any.
    """
    is_plain = not inequalities and not equalities and all(part.violation is None for part in parts)
    if is_plain and type(x) is np.ndarray and {part.f.shape[1] for part in parts} == {n_obj}:
        return Evaluation(np.concatenate([part.f for part in parts], dtype=np.float64))

    def table(values: list[Any], wanted: bool, least: int = 0) -> Any:
        widths = [part.shape[1] for part in values if part is not None]
        if not widths and not wanted:
            return None
        joined, end = zeros(x, x.shape[0], max([least, *widths])), 0
        for part, size in zip(values, sizes, strict=True):
            start, end = end, end + size
            if part is not None:
                joined[start:end, : part.shape[1]] = part
        return joined

    sizes = [part.f.shape[0] for part in parts]
    if is_plain:
        return Evaluation(table([part.f for part in parts], True, n_obj))
    g, h = table([part.g for part in parts], inequalities), table([part.h for part in parts], equalities)
    violation = None
    if g is not None or h is not None:
        columns = [None if part.violation is None else part.violation[:, None] for part in parts]
        violation = table(columns, True, 1)[:, 0]
    return Evaluation(table([part.f for part in parts], True, n_obj), violation, g, h)


def zeros(x: Any, *shape: int) -> Any:
    """Zeros in the kind of array that `x` is."""
    return x.new_zeros(shape) if is_tensor(x) else np.zeros(shape)


def _excess(g: Any) -> Any:
    total = g.clip(0, None).sum(1)
    total[total != total] = np.inf
    return total
