"""The result of all runs on one problem."""

import os
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import moocore
import numpy as np

from composer.problems.points import to_table
from composer.results import solutions
from composer.results.parts import BestSeen, Front, History, TaskInfo
from composer.results.transfers import Transfers

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Result:
    """The final solutions, scores and histories of all runs on one problem.

    Start with `front`, `to_frame` and `plot`. The arrays hold all runs and tasks, which count from 0.
    """

    problem: str
    """The problem's name."""
    algorithm: str
    """The job's label, which is the preset's name followed by whatever differs from it."""
    tasks: tuple[TaskInfo, ...]
    """The description of each task."""
    x: np.ndarray
    """The final populations, as `[runs, tasks, members, variables]`, padded to the largest task.

    A choice is held as one of its `codes`. `population` cuts the padding off, and turns codes into options.
    """
    f: np.ndarray
    """Their objectives, as `[runs, tasks, members, objectives]`, padded likewise."""
    violation: np.ndarray
    """Their constraint violations, as `[runs, tasks, members]`."""
    size: np.ndarray
    """The number of members of each population, as `[runs, tasks]`. Any further rows are padding."""
    scores: dict[str, np.ndarray]
    """Each metric's final scores, as `[runs, tasks]`, with NaN where it does not apply.

    The headline metric comes first, and `evaluations` is always there.
    """
    history: History
    """The scores during the search."""
    transfers: Transfers
    """How many children each task bred from each other task, and how many of them survived."""
    g: np.ndarray | None = None
    """The inequalities, as `[runs, tasks, members, inequalities]`, padded with 0. It is None if no task has any."""
    h: np.ndarray | None = None
    """The equalities, in the same way."""
    best_seen: BestSeen | None = None
    """The archive that `best` reads. Built-in components on a built-in suite keep none, and it reads the population."""
    elitist: bool = True
    """False if the selection may lose its best members. `front` then gives the best points seen."""
    failures: np.ndarray | None = None
    """The number of failed evaluations, as `[runs, tasks]`. It is None in a file that did not count them."""
    stop_reasons: tuple[str, ...] = ()
    """Why each run stopped: budget, target, exhausted, time, callback, interrupt, error or running."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "stop_reasons", tuple(self.stop_reasons) or ("budget",) * self.runs)

    @property
    def runs(self) -> int:
        """The number of independent runs."""
        return len(self.size)

    @property
    def stop_reason(self) -> str:
        """Why the runs stopped. Where they differ, it names each reason once, as in "target, budget"."""
        return ", ".join(dict.fromkeys(self.stop_reasons))

    @property
    def evaluations(self) -> np.ndarray:
        """The number of evaluations that each run has spent on each task, as `[runs, tasks]`."""
        return self.scores["evaluations"]

    def population(self, task: int = 0, run: int = 0) -> Front:
        """Return a task's whole final population, including its dominated and infeasible members.

        Args:
            task: The task's index.
            run: The run's index.
        """
        return self._members(self, task, run)

    def front(self, task: int = 0, run: int = 0) -> Front:
        """Return a task's feasible, finite and non-dominated solutions, sorted by the first objective.

        With one objective this is the best point seen. With several it comes from the final population, on which the
        scores are taken, unless the selection is not `elitist`. It is empty if the run found no feasible point.

        Args:
            task: The task's index.
            run: The run's index.
        """
        final = self.population(task, run)
        return _non_dominated(final) if self.elitist and final.f.shape[1] > 1 else _non_dominated(self.best(task, run))

    def best(self, task: int = 0, run: int = 0) -> Front:
        """Return the best of all points that a run evaluated on a task, including those that its population has lost.

        That is one point, or with several objectives a front, thinned to the size of the population. If no point was
        feasible, it is the one with the least violation.

        Args:
            task: The task's index.
            run: The run's index.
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
        """Return the fronts of all tasks and runs as a pandas table, with a row for each solution.

        The columns are `task`, `name`, `run`, the objectives `f0`, `f1`, ... and the variables `x0`, `x1`, ... A named
        variable has a column of its name, which holds the values as the function saw them.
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
        """Draw each task's front, or the convergence if all tasks have one objective, and return the figure.

        Args:
            path: The file in which to save the figure. Without one, it is left to `plt.show()` or to a notebook.
            run: The run whose fronts are drawn.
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
