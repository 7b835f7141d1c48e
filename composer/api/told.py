"""Read the values that a user tells an `Optimizer`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from composer.problems import Task
from composer.problems.evaluation import Evaluation, total_violation
from composer.problems.notices import caution_if_boolean
from composer.problems.readers import NumpyReader, all_failed


@dataclass(kw_only=True)
class Telling:
    """What earlier calls of `tell` have shown. Reading changes it, so use a copy until all values are accepted."""

    constrained: list[bool]
    """For each task, whether it has inequalities. A saved task has lost its functions, so it cannot say."""
    with_equalities: list[bool] = field(default_factory=list)
    """Likewise for equalities. An empty list stands for none."""
    by_column: dict[str, bool] = field(default_factory=dict)
    """Whether each list that was told held columns. A square list cannot say, so it is read like the ones before."""

    def __post_init__(self) -> None:
        self.with_equalities = self.with_equalities or [False] * len(self.constrained)

    def read(self, index: int, task: Task, x: np.ndarray, f: Any, g: Any, h: Any) -> Evaluation:
        """The values told for the points x[n, dim] of the task at `index`. g or h is None if it was not told."""
        label = task._label(index + 1)
        if g is None and h is None:
            f, g, h = _unpacked(task, f)
        f = self._table(f, len(x), task.n_obj, f"{label}: objectives")
        caution_if_boolean([g, h], f"{label}: a constraint's value")
        if g is not None:
            g = self._table(g, len(x), task.n_constraints or None, f"{label}: constraints")
        if h is not None:
            h = self._table(h, len(x), task.n_equalities or None, f"{label}: equalities")
        if not len(x):
            return Evaluation(f)
        g, h = task._missing_constraints(x, label, g, h)
        for kind, values, known in (("constraints", g, self.constrained), ("equalities", h, self.with_equalities)):
            if values is None and known[index]:
                raise ValueError(f"{label} has {kind}: pass their values, as in tell(objectives, {kind}=values)")
            known[index] = values is not None
        return Evaluation(f, total_violation(g, h, task.tolerance), g, h)

    def _table(self, values: Any, rows: int, columns: int | None, what: str) -> np.ndarray:
        """The values as [rows, columns]. A list may hold a row per point or, as in `[f1, f2]`, a column each."""
        table = NumpyReader(what).values([] if values is None else values, None)
        if rows == 0 and table.size == 0:
            return np.zeros((0, columns or 1))
        shape = list(table.shape)
        if shape in ([rows], [rows, 1]) and all_failed(table):  # one NaN for each point
            return np.repeat(table.reshape(-1, 1), columns or 1, axis=1)
        if table.ndim < 2:
            table = table.reshape((1, -1) if rows == 1 else (-1, 1))
        elif table.ndim == 2 and isinstance(values, list | tuple):
            if shape[0] != shape[1]:
                self.by_column[what] = shape[0] != rows
            table = table.T if self.by_column.get(what) else table
        if table.ndim != 2 or len(table) != rows or columns not in (None, table.shape[1]):
            raise ValueError(f"{what} have shape {shape}, but the asked points need [{rows}, {columns or 'any'}]")
        return table


def per_task(name: str, entries: Any, tasks: int) -> Sequence[Any]:
    """The entries, if there is one for each task."""
    if not hasattr(entries, "__len__") or isinstance(entries, Mapping) or len(entries) != tasks:
        got = len(entries) if isinstance(entries, list | tuple) else type(entries).__name__
        raise ValueError(f"{name} must be a list with an entry for each of the {tasks} tasks, got {got}")
    return entries


def _unpacked(task: Task, entry: Any) -> tuple[Any, Any, Any]:
    """f, g and h, where the entry is the tuple that a function with `n_constraints` or `n_equalities` returns."""
    if not isinstance(entry, tuple) or not task.n_constraints + task.n_equalities or len(entry) not in (2, 3):
        return entry, None, None
    return entry[0], entry[1] if task.n_constraints else None, entry[-1] if _has_h(task, entry) else None


def _has_h(task: Task, entry: tuple[Any, ...]) -> bool:
    return task.n_equalities > 0 and (len(entry) == 3 or not task.n_constraints)
