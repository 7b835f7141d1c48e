"""Which tasks have a `Choice`. It has no slope to follow, so such a task needs a wider search than others."""

import numpy as np
from numpy.typing import NDArray

from composer.engine.space import Space
from composer.problems.variables import Choice, Real


def has_choices(space: Space) -> NDArray[np.bool_]:
    """For each group, whether its task has a `Choice` among its variables."""
    return _has(space, Choice)


def has_choices_and_reals(space: Space) -> NDArray[np.bool_]:
    """For each group, whether its task has both, so that a combination of options shows its worth only once tuned."""
    return _has(space, Choice) & _has(space, Real)


def _has(space: Space, kind: type) -> NDArray[np.bool_]:
    by_task = [any(isinstance(each, kind) for each in (task.variables or {}).values()) for task in space.declared]
    return np.tile(by_task, space.runs)
