"""Tasks that are solved together."""

from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING

from composer.problems.task import Task

if TYPE_CHECKING:
    from torch import Tensor

Together = Callable[["Tensor", Sequence[int]], "Tensor"]


class Problem:
    """A named list of tasks.

    `budget` and `pop_size` are set only on suites whose protocol differs from problem to problem.
    """

    budget: int | None = None
    pop_size: int | None = None
    # Set by suites of many like tasks, to evaluate all their rows in one pass.
    _together: Together | None = None

    def __init__(self, name: str, tasks: Iterable[Task]) -> None:
        if not isinstance(tasks, Iterable) or isinstance(tasks, str):
            raise ValueError(f"problem {name!r}: tasks must be a list of Task, got {type(tasks).__name__}")
        self.name = name
        self.tasks = list(tasks)
        if not self.tasks:
            raise ValueError(f"problem {name!r} has no tasks")
        for number, task in enumerate(self.tasks, 1):
            if not isinstance(task, Task):
                raise ValueError(
                    f"problem {name!r}: task {number} is a {type(task).__name__}, not a Task; "
                    "wrap it as Task(fn, lower, upper) or Task.from_pymoo(problem)"
                )
        self._labels = [task._label(number) for number, task in enumerate(self.tasks, 1)]
        self._dim = max(task.dim for task in self.tasks)
        self._n_obj = max(task.n_obj for task in self.tasks)
        self._constrained = any(task.constraints is not None for task in self.tasks)

    def evaluate(self, x: "Tensor", counts: Sequence[int]) -> tuple["Tensor", "Tensor | None"]:
        """Objectives [rows, most objectives] and violation [rows] of x[rows, most variables], in the tasks' own units.

        Rows are sorted by task, `counts[k]` of them for task k. A task reads its first columns, and objectives that
        it lacks are 0. The violation is None if no task has constraints.
        """
        rows = x.shape[0]
        if x.shape != (sum(counts), self._dim) or len(counts) != len(self.tasks):
            raise ValueError(
                f"problem {self.name!r} needs {len(self.tasks)} counts and x of shape [their sum, {self._dim}], "
                f"got counts {list(counts)} and shape {list(x.shape)}"
            )
        if self._together is not None and rows:
            return self._together(x, counts), None

        f = x.new_zeros(rows, self._n_obj)
        violation = x.new_zeros(rows) if self._constrained else None
        end = 0
        for task, label, count in zip(self.tasks, self._labels, counts, strict=True):
            if count:
                start, end = end, end + count
                f[start:end, : task.n_obj], excess = task._assess(x[start:end, : task.dim], label)
                if violation is not None and excess is not None:
                    violation[start:end] = excess
        return f, violation

    def __repr__(self) -> str:
        return f"Problem(name={self.name!r}, tasks={len(self.tasks)})"
