"""What users are told about their own functions: where an exception came from, and warnings."""

import inspect
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np

from composer.problems.checks import is_tensor

_PACKAGE = str(Path(__file__).parents[1] / "_")[:-1]
_POINTS_SHOWN = 3


class Whereabouts(str):
    """The note on an exception from a user's function, which names the task and the point."""


@contextmanager
def noting(label: str, x: Any) -> Iterator[None]:
    """Add the task's label and the points to an exception from the block. Its type and message stay as they are.

    Args:
        label: the task, as errors name it.
        x: one point [dim], points [n, dim], or a dict from each variable's name to its value or column.
    """
    try:
        yield
    except Exception as error:
        with suppress(AttributeError):  # an exception may be frozen
            error.add_note(Whereabouts(f"raised in {label} at {_spell_points(x)}"))
        raise


def came_from_objective(error: BaseException) -> bool:
    """Whether a user's function raised this, as opposed to our own refusal of what the function returned."""
    return any(isinstance(note, Whereabouts) for note in getattr(error, "__notes__", ()))


def _spell_points(x: Any) -> str:
    """The points with every digit, so that the failing call can be repeated."""
    if isinstance(x, Mapping):
        values = {name: value.tolist() if hasattr(value, "tolist") else value for name, value in x.items()}
        columns = all(getattr(value, "ndim", 0) for value in x.values())
        rows = zip(*values.values(), strict=True) if columns else [values.values()]
        points = [dict(zip(values, row, strict=True)) for row in rows]
    else:
        points = x.tolist() if x.ndim > 1 else [x.tolist()]
    if len(points) == 1:
        return f"x = {points[0]}"
    listed = ", ".join([*map(str, points[:_POINTS_SHOWN]), *["..."] * (len(points) > _POINTS_SHOWN)])
    return f"one of these {len(points)} points (on_error='skip' tells which): {listed}"


def caution(message: str) -> None:
    """Issue a warning that points at the user's own line, however deep in the package it arises."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_back and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)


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
    return not isinstance(values, float) and np.asarray(values).dtype == bool
