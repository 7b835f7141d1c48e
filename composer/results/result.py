"""The result of all runs on one problem."""

import os
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import moocore
import numpy as np

from composer.problems.points import to_table
from composer.problems.variables import Variables
from composer.results import solutions
from composer.results.transfers import Transfers

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


class _Front(NamedTuple):
    x: np.ndarray
    """[n, dim], in the order of the task's variables. It is an array of objects if an option is not a number."""
    f: np.ndarray
    """[n, n_obj]"""
    violation: np.ndarray
    """[n]: the summed constraint violation, 0 where feasible."""


class Front(_Front):
    """Solutions of one task in one run, in the task's own units. It unpacks as `x, f, violation`."""

    g: np.ndarray
    """[n, inequalities], with their signs."""
    h: np.ndarray
    """[n, equalities], with their signs."""

    def __new__(cls, x: np.ndarray, f: np.ndarray, violation: np.ndarray, g: Any = None, h: Any = None) -> Self:
        front = super().__new__(cls, x, f, violation)
        front.g, front.h = (np.zeros((len(f), 0)) if table is None else table for table in (g, h))
        return front

    def _rows(self, rows: np.ndarray) -> "Front":
        return Front(*(table[rows] for table in (*self, self.g, self.h)))


@dataclass(frozen=True, kw_only=True, eq=False)
class BestSeen:
    """The best of all points that each run evaluated, in arrays like those of the final population in `Result`."""

    x: np.ndarray
    f: np.ndarray
    violation: np.ndarray
    size: np.ndarray
    g: np.ndarray | None = None
    h: np.ndarray | None = None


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
    n_constraints: int | None = None
    """How many columns of `Result.g` are this task's; None in a file that holds no constraint values."""
    n_equalities: int | None = None


@dataclass(frozen=True, kw_only=True, eq=False)
class History:
    """Convergence: the scores of each run as its budget was spent."""

    evaluations: np.ndarray
    """[points], per task. The first point is the first population, and the last is the budget, or where all stopped."""
    scores: dict[str, np.ndarray]
    """By metric: [runs, points, tasks]. A metric that is too costly to follow is left out."""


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
    g: np.ndarray | None = None
    """[runs, tasks, members, inequalities], padded with 0; None if no task has any."""
    h: np.ndarray | None = None
    """[runs, tasks, members, equalities], likewise."""
    best_seen: BestSeen | None = None
    """What `best` reads. None for a shipped algorithm on a shipped suite, where the population stands in for it."""
    elitist: bool = True
    """False if the selection may lose its best members. `front` then gives the best points seen."""
    failures: np.ndarray | None = None
    """[runs, tasks]: the evaluations that gave NaN or infinity, or whose exception was skipped; None if not counted."""
    stop_reasons: tuple[str, ...] = ()
    """For each run, one of budget, target, exhausted, time, callback, interrupt, error and running."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "stop_reasons", tuple(self.stop_reasons) or ("budget",) * self.runs)

    @property
    def runs(self) -> int:
        return len(self.size)

    @property
    def stop_reason(self) -> str:
        """Why the runs stopped. Where they differ, it names each reason once, as in "target, budget"."""
        return ", ".join(dict.fromkeys(self.stop_reasons))

    @property
    def evaluations(self) -> np.ndarray:
        """[runs, tasks]: what each run has spent on each task."""
        return self.scores["evaluations"]

    def population(self, task: int = 0, run: int = 0) -> Front:
        """The whole final population of a task."""
        return self._members(self, task, run)

    def front(self, task: int = 0, run: int = 0) -> Front:
        """The feasible, finite, non-dominated solutions, by first objective. Empty if the run found none.

        For one objective this is the best point seen. For several it comes from the final population, on which the
        scores are taken, unless the selection is not `elitist`.
        """
        final = self.population(task, run)
        return _non_dominated(final) if self.elitist and final.f.shape[1] > 1 else _non_dominated(self.best(task, run))

    def best(self, task: int = 0, run: int = 0) -> Front:
        """The best of all points that the run evaluated, also those that its population has lost.

        That is one point, or for several objectives a front, thinned to the size of the population. If no point was
        feasible, it is the one with the least violation.
        """
        seen = self._members(self.best_seen or self, task, run)
        front = _non_dominated(seen)
        finite = np.flatnonzero(np.isfinite(seen.f).all(axis=1) & np.isfinite(seen.violation))
        return front if len(front.f) else seen._rows(finite[np.argsort(seen.violation[finite], kind="stable")[:1]])

    def _members(self, held: "Result | BestSeen", task: int, run: int) -> Front:
        for word, index, count in (("task", task, len(self.tasks)), ("run", run, self.runs)):
            if not -count <= index < count:
                raise IndexError(f"{word}={index}: there are {count} {word}s, counted from 0")
        info, size = self.tasks[task], held.size[run, task]
        tables = ((held.x, info.dim), (held.f, info.n_obj), (held.g, info.n_constraints), (held.h, info.n_equalities))
        x, f, g, h = (None if table is None else table[run, task, :size, :width].copy() for table, width in tables)
        assert x is not None and f is not None
        return Front(to_table(info.variables, x), f, held.violation[run, task, :size].copy(), g, h)

    def _without_genes(self) -> "Result":
        """A copy whose solutions have no columns, which takes little memory. Named variables stay, for the tables."""
        if solutions.has_names(self):
            return self
        best_seen = self.best_seen and replace(self.best_seen, x=self.best_seen.x[..., :0].copy())
        return replace(self, x=self.x[..., :0].copy(), best_seen=best_seen)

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
        sizes = f"tasks={len(self.tasks)}, runs={self.runs}"
        early = (
            f", stop_reason={self.stop_reason!r}, evaluations={int(self.evaluations.sum())}"
            if self.stop_reason != "budget"
            else ""
        )
        return f"Result({self.algorithm!r}, problem={self.problem!r}, {sizes}{early})"


def _non_dominated(members: Front) -> Front:
    """The members that are feasible and finite, and that no other such member dominates, by first objective."""
    f = members.f
    keep = np.flatnonzero(np.isfinite(f).all(axis=1) & (members.violation <= 0))
    if len(keep) and f.shape[1] == 1:
        keep = keep[[f[keep, 0].argmin()]]
    elif len(keep):
        keep = keep[moocore.is_nondominated(f[keep])]
        keep = keep[np.argsort(f[keep, 0], kind="stable")]
    return members._rows(keep)
