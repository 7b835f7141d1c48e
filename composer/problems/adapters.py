"""Give every kind of user's function one form: from a table of numbers to a table of numbers.

That is the form that `calls` takes. Each adapter gets a batch x[n, columns] or one point x[columns], as an array or a
tensor, and can be pickled if its function can.
"""

from collections.abc import Callable
from dataclasses import dataclass
from reprlib import repr as brief
from typing import Any

import numpy as np

from composer.problems import checks, points
from composer.problems.notices import Refusal, caution_if_boolean
from composer.problems.readers import all_failed
from composer.problems.variables import Variables


@dataclass
class Arguments:
    """Calls a function with named variables if it has them, and with the features as well if it is a family's.

    The first `dim` columns are the variables, and any others are the features. None stands for all columns.
    """

    function: Callable[..., Any]
    dim: int | None
    variables: Variables | None

    def __call__(self, table: Any) -> Any:
        x, features = self._split(table)
        x = _contiguous(x) if self.variables is None else _by_name(self.variables, x)
        return self.function(x, _contiguous(features)) if features.shape[-1] else self.function(x)

    def spell(self, row: Any) -> str:
        """One point as the function sees it, with every digit, so that a failing call can be repeated."""
        x, features = self._split(np.array(row.tolist()))
        text = f"x = {x.tolist() if self.variables is None else _by_name(self.variables, x)}"
        return f"{text}, features = {features.tolist()}" if len(features) else text

    def _split(self, table: Any) -> tuple[Any, Any]:
        dim = self.dim or table.shape[-1]
        return table[..., :dim], table[..., dim:]


@dataclass
class Joint:
    """Calls a function that returns (f, g) or (f, g, h), and puts the parts side by side.

    Args:
        widths: n_obj, n_constraints and n_equalities.
        reader: makes the object that reads one part, from the part's number of columns and its name in errors.
    """

    function: Callable[[Any], Any]
    widths: tuple[int, int, int]
    label: str
    reader: Callable[[Any, int | None, str], Any]

    def __call__(self, x: Any) -> Any:
        # A square part could hold rows or columns, so such a batch is evaluated as two unequal ones.
        if x.ndim == 2 and len(x) > 1 and len(x) in self.widths:
            return _concatenate([self(part).reshape(len(part), -1) for part in (x[:-1], x[-1:])], 0)
        result = self.function(x)
        try:
            return self._side_by_side(result, x)
        except ValueError as error:
            raise Refusal(*error.args) from None

    def _side_by_side(self, result: Any, x: Any) -> Any:
        if isinstance(result, float | np.floating) or getattr(result, "ndim", None) == 0:
            lone = self.reader(self.function, 1, f"{self.label}: the function's result").read(result, x)
            result = [lone if width else None for width in self.widths] if all_failed(lone) else result
        keys = "n_obj", "n_constraints", "n_equalities"
        parts = zip(self._parts(result), "fgh", keys, self.widths, strict=True)
        tables, flat = zip(*(self._table(*part, x) for part in parts if part[3]), strict=True)
        # Objectives that came without an axis for the rows go on without one: `calls` looks into what that means.
        return _concatenate(list(tables), 1)[0] if flat[0] else _concatenate(list(tables), 1)

    def _parts(self, result: Any) -> list[Any]:
        _, inequalities, equalities = self.widths
        parts = list(result) if isinstance(result, tuple | list) else []
        if len(parts) == 2 and not (inequalities and equalities):
            return [*parts, None] if inequalities else [parts[0], None, parts[1]]
        if len(parts) == 3 and all(self.widths[place] or _is_empty(parts[place]) for place in (1, 2)):
            return parts
        form = "(f, g)" if not equalities else "(f, g, h)" if inequalities else "(f, h)"
        got = f"{len(result)} items" if isinstance(result, tuple | list) else brief(result)
        raise ValueError(
            f"{self.label}: with n_constraints={inequalities} and n_equalities={equalities} the function must return "
            f"{form}, with several values of one kind in one list or array; got {got}"
        )

    def _table(self, part: Any, letter: str, key: str, width: int, x: Any) -> tuple[Any, bool]:
        """One part as [rows, width], and whether it came as the values of one point, with no axis for the rows."""
        what = f"{self.label}: {letter} in the function's result"
        if letter != "f":
            caution_if_boolean(part, what)
        reader, rows = self.reader(self.function, width, what), len(x) if x.ndim == 2 else 1
        values = reader.values(part, x)
        shape = list(values.shape)
        if shape in ([], [rows], [rows, 1]) and all_failed(values):
            return reader.spread(values.reshape(-1, 1), (rows, width)), False
        if values.ndim < 2 or x.ndim == 1:
            values = values.reshape((1, -1) if rows == 1 else (-1, 1))
        elif values.ndim == 2 and isinstance(part, list | tuple) and shape[0] != rows:
            values = values.T
        if tuple(values.shape) != (rows, width):
            advice = "; pass batched=False if the function takes one point at a time" * (x.ndim == 2)
            raise ValueError(
                f"{what} has shape {shape} for {rows} point(s), but {key}={width} needs [{rows}, {width}]{advice}"
            )
        return values, rows == 1 and len(shape) < 2 and shape != [1]


def with_features(x: Any, features: Any) -> Any:
    """The table that `Arguments` takes, from x[n, dim] and a numpy array of features [n, k], or [k] for all rows."""
    features = np.broadcast_to(features, (len(x), features.shape[-1]))
    return _concatenate([x, x.new_tensor(features) if checks.is_tensor(x) else features], 1)


def _by_name(variables: Variables, x: Any) -> dict[str, Any]:
    numbers = x.detach().cpu().double().numpy() if checks.is_tensor(x) else x
    if x.ndim == 1:
        return points.to_dicts(variables, numbers[None])[0]
    columns = points.to_columns(variables, numbers)
    if not checks.is_tensor(x):
        return columns
    import torch

    return {
        name: column if column.dtype == object else torch.as_tensor(column, device=x.device)
        for name, column in columns.items()
    }


def _is_empty(part: Any) -> bool:
    return part is None or 0 in getattr(part, "shape", ()) or (isinstance(part, list | tuple) and not part)


def _contiguous(x: Any) -> Any:
    return x.contiguous() if checks.is_tensor(x) else np.ascontiguousarray(x)


def _concatenate(parts: list[Any], axis: int) -> Any:
    if not checks.is_tensor(parts[0]):
        return np.concatenate(parts, axis)
    import torch

    return torch.cat(parts, axis)
