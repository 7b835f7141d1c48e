"""`initial=` a Result: its solutions with their values, as the part of a first population that is not paid for."""

from typing import TYPE_CHECKING

import moocore
import numpy as np

from composer.jobs.errors import warn
from composer.problems import Problem, Task
from composer.problems.evaluation import total_violation
from composer.problems.points import to_rows
from composer.results import Front, Result, TaskInfo, solutions

if TYPE_CHECKING:
    from composer.engine import Solutions


def known_solutions(earlier: Result, problem: Problem, runs: int, pop_size: int) -> "Solutions":
    """Return up to `pop_size` different solutions for each run and task. Run r takes those of the earlier run r.

    If the earlier result has fewer runs, they are used in turn. Failed points, and points outside a task's present
    bounds, are left out.
    """
    from composer.engine import Solutions

    _check(earlier, problem)
    shape = (min(runs, earlier.runs), len(problem.tasks), pop_size)
    widths = {"x": problem._dim, "f": problem._n_obj}
    widths |= {name: 0 if table is None else table.shape[3] for name, table in (("g", earlier.g), ("h", earlier.h))}
    tables = {name: np.zeros((*shape, width)) for name, width in widths.items()}
    violation, size = np.zeros(shape), np.zeros(shape[:2], np.int64)
    for run, index in np.ndindex(size.shape):
        chosen = _chosen(earlier, index, run, problem.tasks[index], pop_size)
        count = size[run, index] = len(chosen["x"])
        violation[run, index, :count] = chosen["violation"]
        for name, table in tables.items():
            table[run, index, :count, : chosen[name].shape[1]] = chosen[name]
    if not size.any():
        raise ValueError("initial: the result has no solution with finite values inside the bounds of these tasks")
    turn = np.arange(runs) % shape[0]
    return Solutions(violation=violation[turn], size=size[turn], **{name: part[turn] for name, part in tables.items()})


def _check(earlier: Result, problem: Problem) -> None:
    if len(earlier.tasks) != len(problem.tasks):
        raise ValueError(f"initial: the result has {len(earlier.tasks)} tasks, but there are {len(problem.tasks)} here")
    if not earlier.x.shape[3]:
        raise ValueError("initial: the result was read without its solutions")
    for label, task, info in zip(problem._labels, problem.tasks, earlier.tasks, strict=True):
        if reason := _mismatch(info, task):
            raise ValueError(
                f"initial, {label}: {reason}, so the result's values are not this task's; "
                "to have its points evaluated again, pass them as a list with an entry for each task"
            )
    if earlier.problem != problem.name:
        warn(f"initial: the values of a result on {earlier.problem} are taken to hold on {problem.name} too")


def _mismatch(info: TaskInfo, task: Task) -> str | None:
    facts = {
        "number of variables": (info.dim, task.dim),
        "number of objectives": (info.n_obj, task.n_obj),
        "variables": (sorted(info.variables or ()), sorted(task.variables or ())),
        "features": tuple(None if each.features is None else each.features.tolist() for each in (info, task)),
    }
    # A task for ask and tell may be told constraint values that it does not declare.
    if info.n_constraints is not None and (task.fn is not None or task._constrained):
        facts["constraints"] = (bool(info.n_constraints or info.n_equalities), task._constrained)
    differing = (f"{what}: {then} then, {now} now" for what, (then, now) in facts.items() if then != now)
    return next(differing, None)


def _chosen(earlier: Result, index: int, run: int, task: Task, most: int) -> dict[str, np.ndarray]:
    """The front, thinned evenly if it is too large, and then the best of the other solutions."""
    front = earlier.front(index, run)
    thinned = np.linspace(0, len(front.f) - 1, min(most, len(front.f))).round().astype(int)
    parts = [(front, thinned)]
    parts += [(each, _best_first(each)) for each in (earlier.population(index, run), earlier.best(index, run))]
    names = ("x", "f", "violation", "g", "h")
    found = {name: np.concatenate([getattr(part, name)[rows] for part, rows in parts]) for name in names}
    if task.variables is not None and len(found["x"]):
        found["x"] = to_rows(task.variables, solutions.points(earlier, index, found["x"]), "initial")
    found["x"] = found["x"].astype(np.float64)
    if found["h"].size and np.isfinite(found["h"]).all() and np.isfinite(found["g"]).all():
        found["violation"] = total_violation(found["g"], found["h"], task.tolerance)  # The tolerance may be another.
    rows = np.sort(np.unique(found["x"], axis=0, return_index=True)[1])
    rows = rows[((found["x"][rows] >= task.lower) & (found["x"][rows] <= task.upper)).all(axis=1)][:most]
    return {name: values[rows] for name, values in found.items()}


def _best_first(members: Front) -> np.ndarray:
    """The places of the members whose values are finite, by violation and then by front."""
    rows = np.flatnonzero(np.isfinite(members.f).all(axis=1) & np.isfinite(members.violation))
    f = members.f[rows]
    rank = moocore.pareto_rank(f) if len(rows) and f.shape[1] > 1 else f[:, 0]
    return rows[np.lexsort((rank, members.violation[rows]))]
