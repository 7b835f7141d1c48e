"""The points of a task with named variables: between rows of numbers and the values that its function sees."""

from collections.abc import Mapping
from reprlib import repr as brief
from typing import Any

import numpy as np

from composer.problems import checks
from composer.problems.checks import Array
from composer.problems.variables import Choice, Variables


def to_columns(variables: Variables, x: Array) -> dict[str, Array]:
    """The rows x[n, dim] as a fresh array [n] for each name. Each number becomes the nearest value of its kind."""
    return {name: variable._column(x[:, place]) for place, (name, variable) in enumerate(variables.items())}


def to_dicts(variables: Variables, x: Array) -> list[dict[str, Any]]:
    """The rows x[n, dim] as a dict of plain Python values for each point."""
    columns = [variable._values(x[:, place]) for place, variable in enumerate(variables.values())]
    return [dict(zip(variables, values, strict=True)) for values in zip(*columns, strict=True)]


def to_table(variables: Variables | None, x: Array) -> Array:
    """The rows x[n, dim] with the options themselves in place of their codes: an array of objects, if any differ."""
    if variables is None or not any(
        isinstance(each, Choice) and each._array.dtype.kind not in "if" for each in variables.values()
    ):
        return x
    table = np.empty(x.shape, dtype=object)
    for place, variable in enumerate(variables.values()):
        table[:, place] = np.fromiter(variable._values(x[:, place]), dtype=object, count=len(x))
    return table


def to_rows(variables: Variables, given: Any, what: str) -> Array:
    """Points as a user gives them, as rows of numbers [n, dim].

    Args:
        given: a dict or a data frame with a column for each name; a dict with one value for each name; a list of such
            dicts; or a table with a row for each point and the variables in their order. A numeric array is taken as
            it is, with the codes of the options.
        what: begins each error.
    """
    if isinstance(given, np.ndarray) and given.dtype.kind in "fiub":
        return checks.numbers(given, what)
    columns = _columns(variables, given, what)
    numbers = [each._numbers(columns[name], f"{what}, variable {name!r}") for name, each in variables.items()]
    for name, column in zip(variables, numbers, strict=True):
        if column.ndim != 1 or len(column) != len(numbers[0]):
            raise ValueError(
                f"{what}, variable {name!r}: has shape {list(column.shape)}, but each variable needs one value for "
                f"each of the {len(numbers[0])} point(s)"
            )
    return np.column_stack(numbers)


def _columns(variables: Variables, given: Any, what: str) -> Mapping[str, Any]:
    if hasattr(given, "columns"):  # A data frame may have other columns too, as that of a result does.
        given = {name: given[name].to_numpy() for name in variables if name in given.columns}
    elif hasattr(given, "to_dict"):  # One row of a data frame.
        given = {name: given[name] for name in variables if name in given}
    if isinstance(given, Mapping):
        _check_names(variables, given, what)
        return {name: [value] if _is_one_value(variables[name], value) else value for name, value in given.items()}
    if not _is_list(given):
        raise ValueError(f"{what} must be a dict from name to values, or a list of points; got {brief(given)}")
    rows = []
    for number, point in enumerate(given, 1):
        if isinstance(point, Mapping):
            _check_names(variables, point, f"{what}, point {number}")
            point = [point[name] for name in variables]
        if not _is_list(point) or len(point) != len(variables):
            raise ValueError(
                f"{what}, point {number}: needs a value for each of {', '.join(variables)}; got {brief(point)}"
            )
        rows.append(point)
    return {name: [row[place] for row in rows] for place, name in enumerate(variables)}


def _check_names(variables: Variables, given: Mapping[Any, Any], what: str) -> None:
    for name in given:
        if name not in variables:
            raise ValueError(f"{what}: there is no variable {name!r}; the task has {', '.join(variables)}")
    for name in variables:
        if name not in given:
            raise ValueError(f"{what}: variable {name!r} has no value")


def _is_one_value(variable: Any, value: Any) -> bool:
    if isinstance(variable, Choice) and isinstance(value, tuple) and value in variable.options:
        return True
    return not _is_list(value)


def _is_list(value: Any) -> bool:
    return isinstance(value, list | tuple | range) or getattr(value, "ndim", 0) > 0
