"""Read what users give to a task, and what their functions give back, as float64 arrays or a clear error."""

import sys
from numbers import Real
from reprlib import repr as brief
from typing import Any

import numpy as np

Array = np.ndarray[Any, np.dtype[Any]]


def is_tensor(value: Any) -> bool:
    """Whether this is a torch tensor, without paying for torch's import when it cannot be one."""
    torch = sys.modules.get("torch")
    return torch is not None and isinstance(value, torch.Tensor)


def numbers(value: Any, what: str) -> Array:
    """A fresh float64 array. Unlike numpy's own conversion, it does not turn None into NaN or drop imaginary parts."""
    if is_tensor(value):
        value = value.detach().cpu().numpy()
    if isinstance(value, np.ma.MaskedArray):
        value = np.where(np.ma.getmaskarray(value), np.nan, value.data)
    try:
        array = np.asarray(value)
    except ValueError:
        raise ValueError(f"{what} must have rows of equal length, got {brief(value)}") from None
    if array.dtype.kind not in "fiub" and not (array.dtype == object and all(isinstance(v, Real) for v in array.flat)):
        raise ValueError(f"{what} must be real numbers, got {brief(value)}")
    return np.array(array, dtype=np.float64, order="C")


def bounds(lower: Any, upper: Any, label: str) -> tuple[Array, Array]:
    low, high = numbers(lower, f"{label}: lower bounds"), numbers(upper, f"{label}: upper bounds")
    if max(low.ndim, high.ndim) != 1 or low.size == 0 or high.size == 0:
        raise ValueError(
            f"{label}: bounds must be flat lists with one number per variable, such as lower=[0] * 10; "
            f"got lower={brief(lower)}, upper={brief(upper)}"
        )
    if low.ndim == high.ndim and len(low) != len(high):
        raise ValueError(f"{label}: {len(low)} lower bounds but {len(high)} upper bounds")
    low, high = (np.array(side) for side in np.broadcast_arrays(low, high))
    with np.errstate(over="ignore", invalid="ignore"):
        width = high - low
    for j in np.flatnonzero(~np.isfinite(width) | (width < 0)):
        interval(float(low[j]), float(high[j]), f"{label}, variable {j + 1}")
    return low, high


def interval(low: float, high: float, where: str) -> None:
    """Refuse the bounds of one variable unless they are finite and in order."""
    if not np.isfinite(high - low):
        raise ValueError(f"{where}: bounds and their distance must be finite, got [{low:g}, {high:g}]")
    if low > high:
        raise ValueError(f"{where}: lower bound {low:.15g} is above upper bound {high:.15g}")


def features(value: Any, label: str) -> Array:
    vector = np.atleast_1d(numbers(value, f"{label}: features"))
    if vector.ndim != 1 or not vector.size or not np.isfinite(vector).all():
        raise ValueError(f"{label}: features must be a flat list of finite numbers, got {brief(value)}")
    return vector


def ideal_point(ideal: Any, n_obj: int, label: str) -> Array:
    point = np.atleast_1d(numbers(ideal, f"{label}: ideal"))
    if point.shape != (n_obj,) or not np.isfinite(point).all():
        raise ValueError(f"{label}: ideal must be one finite number per objective (n_obj={n_obj}), got {brief(ideal)}")
    return point


def front_points(front: Any, n_obj: int, label: str) -> Array:
    points = numbers(front, f"{label}: front")
    if n_obj == 1 and points.size == 1:
        points = points.reshape(1, 1)
    if points.ndim != 2 or points.shape[1] != n_obj or len(points) == 0:
        raise ValueError(f"{label}: front must have shape [points, {n_obj}], got {list(points.shape)}")
    if not np.isfinite(points).all():
        raise ValueError(f"{label}: front must be finite, but holds NaN or infinity")
    return points


def table(values: Any, rows: int, columns: int | None, what: str, *, listed: bool) -> Any:
    """Shape a function's result as [rows, columns], with any number of columns for None.

    A result that was `listed` (a list or tuple) may also hold one entry per column, as in `return [f1, f2]`.
    """
    shape = list(values.shape)
    if values.ndim < 2 and rows == 1:
        values = values.reshape(1, -1)
    elif values.ndim == 1:
        values = values[:, None]
    elif values.ndim == 2 and listed and shape[0] != rows:
        values = values.T
    if values.ndim == 2 and len(values) == rows and columns in (None, values.shape[1]):
        return values
    advice = "" if columns is None else "check n_obj, and "
    raise ValueError(
        f"{what} has shape {shape} for {rows} point(s), expected [{rows}, {columns or 'any'}]; "
        f"{advice}pass batched=False if the function takes one point at a time"
    )
