"""What a task declares beyond a box, as plain values that a file can hold."""

from typing import Any

from composer.problems.task import EQUALITY_TOLERANCE, Task
from composer.problems.variables import to_data


def declarations(task: Task) -> dict[str, Any]:
    """The keywords of `Task` that shape a search and differ from their defaults, apart from bounds and `ideal`."""
    declared = {
        "variables": (to_data(task.variables), None),
        "features": (None if task.features is None else task.features.tolist(), None),
        "n_constraints": (task.n_constraints, 0),
        "n_equalities": (task.n_equalities, 0),
        "tolerance": (task.tolerance, EQUALITY_TOLERANCE),
        "noisy": (task.noisy, False),
    }
    return {key: value for key, (value, default) in declared.items() if value != default}
