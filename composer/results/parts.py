"""The parts of a `Result`, and what tables and figures may read of one."""

from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol, Self

import numpy as np

from composer.problems.variables import Variables
from composer.results.transfers import Transfers


class _Front(NamedTuple):
    x: np.ndarray
    """The variables in the task's order, as `[n, dim]`. It is an array of objects if an option is not a number."""
    f: np.ndarray
    """The objectives, as `[n, n_obj]`."""
    violation: np.ndarray
    """The constraint violations, as `[n]`, with 0 for a feasible solution."""


class Front(_Front):
    """Solutions of one task in one run, in the task's own units. It unpacks as `x, f, violation`."""

    g: np.ndarray
    """The inequalities with their signs, as `[n, inequalities]`.

    It is as wide as the task's `n_constraints`, or else as wide as the widest task's, padded with 0.
    """
    h: np.ndarray
    """The equalities, in the same way."""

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
    """The description of a task that a result keeps. It does not include the task's functions."""

    name: str
    """The task's name."""
    dim: int
    """The number of variables."""
    n_obj: int
    """The number of objectives."""
    front: np.ndarray | None = None
    """The true front as `[n, n_obj]` if it is known, thinned to a size fit for drawing."""
    reference_point: np.ndarray | None = None
    """The point from which `hv` was measured, as `[n_obj]`."""
    variables: Variables | None = None
    """The named variables, if the task has any."""
    features: np.ndarray | None = None
    """The numbers that describe the task, if it declares any."""
    n_constraints: int | None = None
    """How many columns of `Result.g` are this task's; None in a file that holds no constraint values."""
    n_equalities: int | None = None
    """How many columns of `Result.h` are this task's, likewise."""


@dataclass(frozen=True, kw_only=True, eq=False)
class History:
    """The convergence history, which holds the scores of each run at several points of its budget."""

    evaluations: np.ndarray
    """The evaluations per task at each point, as `[points]`, from the first population to where the search stopped."""
    scores: dict[str, np.ndarray]
    """Each metric's scores, as `[runs, points, tasks]`. A metric that is too costly to record is left out."""


class ResultView(Protocol):
    """What tables and figures read of a `Result`, which documents each name.

    `Result.to_frame` and `Result.plot` call them, so they cannot import that class.
    """

    @property
    def problem(self) -> str: ...
    @property
    def algorithm(self) -> str: ...
    @property
    def runs(self) -> int: ...
    @property
    def tasks(self) -> tuple[TaskInfo, ...]: ...
    @property
    def f(self) -> np.ndarray: ...
    @property
    def scores(self) -> dict[str, np.ndarray]: ...
    @property
    def history(self) -> History: ...
    @property
    def transfers(self) -> Transfers: ...
    def front(self, task: int = 0, run: int = 0) -> Front: ...
