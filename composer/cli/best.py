"""The best points that a job prints at its end, where the variables have names."""

from collections.abc import Sequence

from composer.results import Result
from composer.results.solutions import best_point, spell

MOST_TASKS = 12


def best_lines(results: Sequence[Result]) -> list[str]:
    """A line for each task with named variables and one objective, unless there are too many to read."""
    named = [
        (result, task)
        for result in results
        for task, info in enumerate(result.tasks)
        if info.variables and info.n_obj == 1
    ]
    lines = []
    for result, task in named if len(named) <= MOST_TASKS else ():
        if found := best_point(result, task):
            _, f, point = found
            values = ", ".join(f"{name}={spell(value, digits=6)}" for name, value in point.items())
            lines.append(f"  {result.problem}, task {task + 1}: {f:.6g} at {values}")
    return ["", "The best of all runs:", *lines] if lines else []
