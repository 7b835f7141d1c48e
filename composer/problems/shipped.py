"""Tell the suites' own tasks from those of users."""

from composer.problems.benchmark import Benchmark
from composer.problems.task import Task


def is_shipped(task: Task) -> bool:
    """Whether the task's function is one of this package's: quick, vectorised, and free of noise and side effects."""
    task = getattr(task, "original", task)
    function = getattr(task.fn, "func", task.fn)
    return isinstance(task, Benchmark) or str(getattr(function, "__module__", "")).startswith(
        "composer.problems.suites."
    )
