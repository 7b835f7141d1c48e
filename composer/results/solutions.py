"""The solutions of a result as a table, with each value as the task's function saw it."""

import csv
import io
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from composer.problems.points import to_dicts, to_rows
from composer.results.parts import ResultView
from composer.results.text import guard

if TYPE_CHECKING:
    import pandas as pd

Record = dict[str, Any]


def has_names(result: ResultView) -> bool:
    """Whether any task has named variables."""
    return any(task.variables for task in result.tasks)


def points(result: ResultView, task: int, x: np.ndarray) -> list[Record]:
    """A dict for each row of a `Front.x`. Variables without names are called x0, x1 and so on."""
    variables = result.tasks[task].variables
    if variables is None:
        return [{f"x{place}": value for place, value in enumerate(row)} for row in x.tolist()]
    return to_dicts(variables, to_rows(variables, x, "a result's solutions"))


def columns(result: ResultView) -> list[str]:
    """The header of the table."""
    most = max((task.dim for task in result.tasks if task.variables is None), default=0)
    names = [*(f"x{place}" for place in range(most)), *(name for task in result.tasks for name in task.variables or ())]
    return ["task", "name", "run", *(f"f{place}" for place in range(result.f.shape[-1])), *dict.fromkeys(names)]


def records(result: ResultView, first: int = 0) -> Iterator[Record]:
    """A dict for each solution of each front. Tasks and runs count from `first`."""
    for task, info in enumerate(result.tasks):
        for run in range(result.runs):
            x, f, _ = result.front(task, run)
            for point, values in zip(points(result, task, x), f.tolist(), strict=True):
                objectives = {f"f{place}": value for place, value in enumerate(values)}
                yield {"task": task + first, "name": info.name, "run": run + first, **objectives, **point}


def to_frame(result: ResultView) -> "pd.DataFrame":
    """The table for a result with named variables. A value that a task lacks is missing."""
    import pandas as pd

    rows = list(records(result))
    table = {}
    for name in columns(result):
        values = [row.get(name, np.nan) for row in rows]
        kinds = {type(row[name]) for row in rows if name in row}
        complete = all(name in row for row in rows)
        # Left to itself, pandas would turn whole numbers beside a gap into floats, and the option None into a gap.
        dtype: Any = float if kinds <= {float} else None if kinds == {str} else object
        if kinds == {bool}:
            dtype = bool if complete else "boolean"
        elif kinds == {int} and all(abs(row.get(name, 0)) < 2**63 for row in rows):
            dtype = "int64" if complete else "Int64"
        column = pd.Series(np.fromiter(values, dtype=object, count=len(values)), dtype=object)
        table[name] = column.infer_objects() if dtype is None else column.astype(dtype)
    return pd.DataFrame(table)


def to_csv(result: ResultView) -> bytes:
    """The table as a file for spreadsheets. Tasks and runs count from 1, and no text can become a formula."""
    header, text = columns(result), io.StringIO()
    writer = csv.writer(text)
    writer.writerow(_cells(header))
    writer.writerows(_cells(row.get(name, "") for name in header) for row in records(result, first=1))
    # Without the byte-order mark, Excel misreads accents.
    return text.getvalue().encode("utf-8" if text.getvalue().isascii() else "utf-8-sig", errors="backslashreplace")


def spell(value: Any, *, digits: int) -> str:
    """A value on one line. Text is in quotes only if it could not be read without them."""
    if isinstance(value, float):
        return f"{value:.{digits}g}"
    return value if isinstance(value, str) and value.isprintable() and value and value == value.strip() else repr(value)


def best_point(result: ResultView, task: int) -> tuple[int, float, Record] | None:
    """The run, value and point of the best solution of a task with one objective; None if no run has a feasible one."""
    fronts = [result.front(task, run) for run in range(result.runs)]
    found = [(float(front.f[0, 0]), run) for run, front in enumerate(fronts) if len(front.f)]
    if not found:
        return None
    value, run = min(found)
    return run, value, points(result, task, fronts[run].x)[0]


def _cells(values: Iterable[Any]) -> list[Any]:
    return [guard(value) if isinstance(value, str) else repr(value) for value in values]
