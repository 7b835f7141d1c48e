"""The result of all runs on one problem."""

import os
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import moocore
import numpy as np

from composer.problems.points import to_table
from composer.problems.variables import Variables
from composer.results import solutions

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


class Front(NamedTuple):
    """Solutions of one task in one run, in the task's own units."""

    x: np.ndarray
    """[n, dim], in the order of the task's variables. It is an array of objects if an option is not a number."""
    f: np.ndarray
    """[n, n_obj]"""
    violation: np.ndarray
    """[n]: the summed constraint violation, 0 where feasible."""


@dataclass(frozen=True, kw_only=True, eq=False)
class TaskInfo:
    """What a result remembers of a task."""

    name: str
    dim: int
    n_obj: int
    front: np.ndarray | None = None
    """The true front [n, n_obj] where it is known, thinned to a size fit for drawing."""
    reference_point: np.ndarray | None = None
    """[n_obj]: the point from which `hv` was measured."""
    variables: Variables | None = None
    """By name, if the task has named variables."""
    features: np.ndarray | None = None


@dataclass(frozen=True, kw_only=True, eq=False)
class History:
    """Convergence: the scores of each run as its budget was spent."""

    evaluations: np.ndarray
    """[points], per task. The first point is the first population, and the last is the budget."""
    scores: dict[str, np.ndarray]
    """By metric: [runs, points, tasks]. A metric that is too costly to follow is left out."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Transfers:
    """Who learned from whom: running totals of children. The diagonal counts those bred within the task."""

    evaluations: np.ndarray
    """[points], per task. With many tasks there are fewer points than in the history."""
    made: np.ndarray
    """[runs, points, receiving task, source task]"""
    accepted: np.ndarray
    """Those of `made` that entered the population."""


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Result:
    """Final solutions, scores and histories of every run on one problem. Tasks and runs count from 0."""

    problem: str
    algorithm: str
    tasks: tuple[TaskInfo, ...]
    x: np.ndarray
    """[runs, tasks, members, variables], padded to the largest task; `population` cuts the padding off.

    There is a column for each variable. A choice is held as one of its `codes`, which `population` turns into options.
    """
    f: np.ndarray
    """[runs, tasks, members, objectives], padded likewise."""
    violation: np.ndarray
    """[runs, tasks, members]"""
    size: np.ndarray
    """[runs, tasks]: the number of living members, which come first."""
    scores: dict[str, np.ndarray]
    """By metric, headline first: [runs, tasks]; NaN where it does not apply. `evaluations` is always there."""
    history: History
    transfers: Transfers

    @property
    def runs(self) -> int:
        return len(self.size)

    def population(self, task: int = 0, run: int = 0) -> Front:
        """The whole final population of a task."""
        for word, index, count in (("task", task, len(self.tasks)), ("run", run, self.runs)):
            if not -count <= index < count:
                raise IndexError(f"{word}={index}: there are {count} {word}s, counted from 0")
        info, size = self.tasks[task], self.size[run, task]
        return Front(
            to_table(info.variables, self.x[run, task, :size, : info.dim].copy()),
            self.f[run, task, :size, : info.n_obj].copy(),
            self.violation[run, task, :size].copy(),
        )

    def front(self, task: int = 0, run: int = 0) -> Front:
        """The feasible, finite, non-dominated solutions, by first objective. Empty if the run found none."""
        x, f, violation = self.population(task, run)
        keep = np.flatnonzero(np.isfinite(f).all(axis=1) & (violation <= 0))
        if len(keep) and f.shape[1] == 1:
            keep = keep[[f[keep, 0].argmin()]]
        elif len(keep):
            keep = keep[moocore.is_nondominated(f[keep])]
            keep = keep[np.argsort(f[keep, 0], kind="stable")]
        return Front(x[keep], f[keep], violation[keep])

    def to_frame(self) -> "pd.DataFrame":
        """Every front as a row per solution: `task`, `name`, `run`, `f0`, `f1`, ..., `x0`, `x1`, ...

        A named variable has a column of its name, which holds the values as the function saw them.
        """
        import pandas as pd

        if solutions.has_names(self):
            return solutions.to_frame(self)
        objectives = [f"f{index}" for index in range(self.f.shape[-1])]
        genes = [f"x{index}" for index in range(self.x.shape[-1])]
        tables = []
        for task, info in enumerate(self.tasks):
            for run in range(self.runs):
                x, f, _ = self.front(task, run)
                table = pd.DataFrame(np.hstack([f, x]), columns=objectives[: info.n_obj] + genes[: info.dim])
                tables.append(table.assign(task=task, name=info.name, run=run))
        return pd.concat(tables, ignore_index=True).reindex(columns=["task", "name", "run", *objectives, *genes])

    def plot(self, path: str | os.PathLike[str] | None = None, *, run: int = 0) -> "Figure":
        """Draw each task's front, or the convergence if all have one objective.

        With a `path` the figure is saved there. Without one it is pyplot's, for `plt.show()` or a notebook.
        """
        from composer.results import figures

        self.population(0, run)
        canvas = None
        if path is None:
            from matplotlib import pyplot

            canvas = pyplot.figure()
        if self.f.shape[-1] == 1:
            figure = figures.convergence(self, max_tasks=len(self.tasks), figure=canvas)
        else:
            figure = figures.fronts(self, run=run, max_tasks=len(self.tasks), figure=canvas)
        if path is not None:
            figure.savefig(path, dpi=150)
        return figure

    def __repr__(self) -> str:
        return f"Result({self.algorithm!r}, problem={self.problem!r}, tasks={len(self.tasks)}, runs={self.runs})"
