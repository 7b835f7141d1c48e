"""What users are told about their own functions: where an exception came from, and warnings."""

import inspect
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from composer.problems.checks import is_tensor

_PACKAGE = str(Path(__file__).parents[1] / "_")[:-1]


class Whereabouts(str):
    """The note on an exception from a user's function, which names the task and the point."""


class Caution(UserWarning):
    """A warning about the user's problem or its result."""


class Refusal(ValueError):
    """Our own objection to what a user's function returned, raised from within an adapter around that function."""


def note_whereabouts(error: Exception, label: str, count: int, first_points: list[str]) -> None:
    """Add the task's label and the points to an exception. Its type and message stay as they are."""
    where = first_points[0]
    if count > 1:
        listed = "; ".join([*first_points, *["..."] * (count > len(first_points))])
        where = f"one of these {count} points (on_error='skip' tells which): {listed}"
    # Not by `add_note`, which a frozen dataclass refuses. An exception that is raised again loses its earlier point.
    notes = [note for note in getattr(error, "__notes__", ()) if not isinstance(note, Whereabouts)]
    vars(error)["__notes__"] = [*notes, Whereabouts(f"raised in {label} at {where}")]


def came_from_objective(error: BaseException) -> bool:
    """Whether a user's function raised this, as opposed to our own refusal of what the function returned."""
    return any(isinstance(note, Whereabouts) for note in getattr(error, "__notes__", ()))


def caution(message: str) -> None:
    """Issue a warning that points at the user's own line, however deep in the package it arises."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_back and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, Caution, stacklevel=level)


def caution_if_boolean(constraints: Any, what: str) -> None:
    """Warn of constraint values that are True or False, which people write with True for feasible."""
    if _is_boolean(constraints):
        caution(
            f"{what} is True or False, and True counts as 1, which means violated. "
            "Return a number that is at most 0 where the point is feasible, such as stress - limit"
        )


def _is_boolean(values: Any) -> bool:
    if isinstance(values, list | tuple):
        return any(map(_is_boolean, values))
    if is_tensor(values):
        return str(values.dtype) == "torch.bool"
    return isinstance(values, bool) or getattr(values, "dtype", None) == np.bool_
