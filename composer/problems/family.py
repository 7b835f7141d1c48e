"""Many tasks that share their functions, and differ in their features."""

from collections.abc import Sequence
from copy import copy
from reprlib import repr as brief
from typing import Any

import numpy as np

from composer.problems import checks
from composer.problems.adapters import with_features
from composer.problems.checks import Array
from composer.problems.evaluation import Evaluation
from composer.problems.task import Function, Task


def family_tasks(
    fn: Function | None, features: Any, lower: Any, upper: Any, n_obj: int, name: str, keywords: dict[str, Any]
) -> list[Task]:
    """One task for each row of `features`. What they share is checked once, so that thousands are built quickly."""
    label = f"family {name!r}"
    table = _feature_table(features, label)
    boxes = _own_boxes(lower, upper, len(table), label)
    lower, upper = boxes[0] if boxes else (lower, upper)
    first = Task(fn, lower, upper, n_obj, name=name, **keywords)
    first._family = first
    tasks = [copy(first) for _ in table]
    for index, task in enumerate(tasks):
        task.name, task.features = None, table[index]
        if boxes:
            task.lower, task.upper = boxes[index]
    return tasks


class FamilyCall:
    """Evaluates the rows of all tasks of a family in one call of each function."""

    def __init__(self, tasks: Sequence[Task]) -> None:
        assert tasks[0]._family is not None
        # This task has no features of its own, so it reads them from the columns after its variables.
        self.task = tasks[0]._family
        self.features = np.array([task.features for task in tasks])

    def __call__(self, x: Any, counts: Sequence[int]) -> Evaluation:
        rows = with_features(x, np.repeat(self.features, counts, axis=0))
        return self.task._assess(rows, f"family {self.task.name!r}")


def _feature_table(features: Any, label: str) -> Array:
    table = checks.numbers(features, f"{label}: features")
    table = table[:, None] if table.ndim == 1 else table
    if table.ndim != 2 or not table.size:
        raise ValueError(f"{label}: features must have shape [tasks, k], got {brief(features)}")
    for index in np.flatnonzero(~np.isfinite(table).all(axis=1)):
        checks.features(table[index].tolist(), f"{label}, task {index + 1}")
    return table


def _own_boxes(lower: Any, upper: Any, tasks: int, label: str) -> list[tuple[Array, Array]]:
    """Each task's bounds if either side has a row for each task, and else nothing."""
    if lower is None or upper is None or isinstance(lower, dict):
        return []
    low, high = checks.numbers(lower, f"{label}: lower bounds"), checks.numbers(upper, f"{label}: upper bounds")
    if max(low.ndim, high.ndim) != 2:
        return []
    for side in (low, high):
        if side.ndim == 2 and len(side) != tasks:
            raise ValueError(f"{label}: bounds have {len(side)} rows, but features has {tasks}, one for each task")
    lows, highs = (side if side.ndim == 2 else [side] * tasks for side in (low, high))
    return [checks.bounds(lows[index], highs[index], f"{label}, task {index + 1}") for index in range(tasks)]
