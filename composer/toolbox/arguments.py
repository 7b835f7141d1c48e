"""Checks of the tensors that the toolbox gets. The compiled loops behind it trust every shape and index."""

from math import inf
from typing import Any

import torch
from torch import Tensor


def tensor(name: str, value: Any, **axes: int | None) -> Tensor:
    """Return `value` if it is a tensor with these axes, each of the given length or, for None, of any."""
    has_axes = isinstance(value, Tensor) and value.ndim == len(axes)
    if has_axes and all(wanted in (None, length) for wanted, length in zip(axes.values(), value.shape, strict=True)):
        return value
    shape = ", ".join(axis if length is None else f"{axis}={length}" for axis, length in axes.items())
    got = f"has shape {list(value.shape)}" if isinstance(value, Tensor) else f"is a {type(value).__name__}"
    raise ValueError(f"{name} {got}; it must be a torch tensor of shape [{shape}]")


def reals(name: str, value: Any, **axes: int | None) -> Tensor:
    """Return such a tensor as float32 or float64, without its gradient."""
    value = tensor(name, value, **axes).detach()
    return value if value.dtype in (torch.float32, torch.float64) else value.double()


def whole_numbers(name: str, value: Any, limit: float, **axes: int | None) -> Tensor:
    """Return such a tensor as int64, if all its values lie from 0 to below `limit`."""
    value = tensor(name, value, **axes)
    if value.is_floating_point() or value.is_complex():
        raise ValueError(f"{name} has the type {value.dtype}; it must hold whole numbers")
    if (outside := (value < 0) | (value >= limit)).any():
        allowed = "at least 0" if limit == inf else f"from 0 to {limit - 1}"
        raise ValueError(f"{name} holds {value[outside][0].item()}; its values must be {allowed}")
    return value.long()


def broadcasts(name: str, value: Any, shape: tuple[int, ...]) -> None:
    """Refuse a tensor that would change `shape` if the two were combined."""
    if isinstance(value, Tensor):
        pairs = zip(reversed(value.shape), reversed(shape), strict=False)
        if value.ndim > len(shape) or any(length not in (1, wanted) for length, wanted in pairs):
            raise ValueError(f"{name} has shape {list(value.shape)}, which does not broadcast to {list(shape)}")
