"""Tasks that are solved together."""

from collections.abc import Callable, Iterable, Sequence
from functools import cache
from typing import TYPE_CHECKING, Any

from composer.problems.checks import is_tensor
from composer.problems.evaluation import Evaluation, as_evaluation, stack
from composer.problems.family import FamilyCall, family_tasks
from composer.problems.task import Function, Task
from composer.problems.variables import Choice

if TYPE_CHECKING:
    from torch import Tensor

# From the rows of all tasks and their counts to all their values, or to their objectives if they have no constraints.
Together = Callable[["Tensor", Sequence[int]], "Tensor | Evaluation"]


class Problem:
    """The tasks that are solved together, under one name.

    Args:
        name: The name under which results show the problem. The random numbers depend on it and on the seed.
        tasks: At least one `Task`. They may differ in their numbers of variables and objectives.
    """

    budget: int | None = None
    """The evaluations per task, on a suite whose protocol differs from problem to problem. Otherwise it is None."""
    pop_size: int | None = None
    """The members per task, likewise."""
    # Set for a family and by suites of many like tasks, to evaluate all their rows in one pass.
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
        self._has_inequalities = any(task._has_inequalities for task in self.tasks)
        self._has_equalities = any(task._has_equalities for task in self.tasks)
        self._takes_arrays = all(type(task) is Task and task.backend == "numpy" for task in self.tasks)
        self._genes = _count_genes(self.tasks)
        self._check_names()
        self._check_features()
        family = self.tasks[0]._family
        if family is not None and all(task._family is family for task in self.tasks):
            self._together = FamilyCall(self.tasks)

    @classmethod
    def family(
        cls,
        fn: Function | None,
        features: Any,
        lower: Any = None,
        upper: Any = None,
        n_obj: int = 1,
        *,
        name: str = "family",
        **keywords: Any,
    ) -> "Problem":
        """Make a problem of many tasks that share one function, which a step calls once for all of them.

        Args:
            fn: The objective function. It gets the points of all tasks as `x[n, dim]`, and the features of each point's
                task as `p[n, k]`. It returns `f[n, n_obj]`.
            features: The k numbers in which the tasks differ, as `[tasks, k]`, or as `[tasks]` for one feature.
            lower: The lower bounds, as `[dim]` for all tasks or as `[tasks, dim]`.
            upper: The upper bounds, in either shape.
            n_obj: The number of objectives.
            name: The problem's name.
            **keywords: Other arguments of `Task`, for all tasks alike. Constraint functions also take x and p.
        """
        return cls(name, family_tasks(fn, features, lower, upper, n_obj, name, keywords))

    def evaluate(self, x: "Tensor", counts: Sequence[int]) -> tuple["Tensor", "Tensor | None"]:
        """Evaluate points of all tasks at once.

        Args:
            x: The points in their tasks' own units and sorted by task, as `[rows, most variables]`. A task with fewer
                variables reads the first columns.
            counts: The number of rows of each task.

        Returns:
            The objectives as `[rows, most objectives]`, with 0 for those that a task lacks, and the violations as
            `[rows]`. The violations are None if no task has constraints.
        """
        return self._assess(x, counts)[:2]

    def _assess(self, x: "Tensor", counts: Sequence[int]) -> Evaluation:
        """As `evaluate`, with each constraint's value too.

        g and h are None if no task has any. Otherwise they are padded with 0 to the most that a task with rows has,
        so their width can differ from call to call.
        """
        if x.shape != (sum(counts), self._dim) or len(counts) != len(self.tasks):
            raise ValueError(
                f"problem {self.name!r} needs {len(self.tasks)} counts and x of shape [their sum, {self._dim}], "
                f"got counts {list(counts)} and shape {list(x.shape)}"
            )
        if self._together is not None and x.shape[0]:
            return as_evaluation(self._together(x, counts))
        if self._takes_arrays and is_tensor(x) and x.is_cpu and x.is_floating_point() and x.element_size() == 8:
            # One conversion for all tasks costs less than one for each.
            values = self._each_task(x.numpy(force=True), counts)
            return Evaluation(*[None if part is None else _tensor_of()(part) for part in values])
        return self._each_task(x, counts)

    def _each_task(self, x: Any, counts: Sequence[int]) -> Evaluation:
        parts, end = [], 0
        for task, label, count in zip(self.tasks, self._labels, counts, strict=True):
            if count:
                start, end = end, end + count
                parts.append(task._assess(x[start:end, : task.dim], label))
        return self._stack(parts, x)

    def _stack(self, parts: Sequence[Evaluation], x: Any) -> Evaluation:
        """The evaluations of consecutive slices of the rows `x`, as one."""
        return stack(parts, x, self._n_obj, inequalities=self._has_inequalities, equalities=self._has_equalities)

    def _check_names(self) -> None:
        """A name is one kind of variable in all tasks, and is free to head a column of `Result.to_frame`."""
        taken = {"task", "name", "run", *(f"f{index}" for index in range(self._n_obj))}
        first: dict[str, tuple[str, str]] = {}
        for task, label in zip(self.tasks, self._labels, strict=True):
            for name, variable in (task.variables or {}).items():
                if name in taken:
                    raise ValueError(
                        f"{label}, variable {name!r}: a result's table has a column of its own by this name "
                        f"({', '.join(sorted(taken))}); give the variable another"
                    )
                kind = type(variable).__name__
                other_kind, other = first.setdefault(name, (kind, label))
                if kind != other_kind:
                    raise ValueError(
                        f"variable {name!r} is {other_kind} in {other} but {kind} in {label}; tasks that share a name "
                        "share that gene, so give it one kind or two names"
                    )

    def _check_features(self) -> None:
        counts = [0 if task.features is None else len(task.features) for task in self.tasks]
        for count, label in zip(counts, self._labels, strict=True):
            if count != counts[0]:
                raise ValueError(
                    f"{self._labels[0]} has {counts[0]} features but {label} has {count}; "
                    "give every task the same features, in the same order"
                )

    def __repr__(self) -> str:
        return f"Problem(name={self.name!r}, tasks={len(self.tasks)})"


@cache
def _tensor_of() -> Callable[[Any], "Tensor"]:
    """Whoever has a tensor has imported torch, which this module does without until then."""
    from composer.kernels.routes import tensor_of

    return tensor_of


def _count_genes(tasks: Sequence[Task]) -> int:
    """How wide a genome is: the longest task without names, and a gene for each name or each option of a choice."""
    distinct = {id(task.variables): task.variables for task in tasks if task.variables}.values()
    named = {
        (name, option)
        for variables in distinct
        for name, each in variables.items()
        for option in (each.options if isinstance(each, Choice) else [None])
    }
    return max((task.dim for task in tasks if not task.variables), default=0) + len(named)
