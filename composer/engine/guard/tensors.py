"""The checks of one returned tensor, from which the others are built."""

from reprlib import repr as brief
from typing import Any, Literal

import torch
from torch import Tensor

from composer.engine.space import Space
from composer.engine.state import State

Kind = Literal["whole numbers", "real numbers", "booleans"]
Shape = tuple[int | None, ...]


class ComponentError(Exception):
    """A component's mistake. The message goes on from the name of its method, and ends with the way out."""


def own_tensor(value: Any, what: str, kind: Kind, shape: Shape, space: Space) -> Tensor:
    """A copy of `value` in the engine's type for this `kind`. A None in `shape` allows any length from 1."""
    wanted = "[" + ", ".join("any" if length is None else str(length) for length in shape) + "]"
    if not isinstance(value, Tensor):
        raise ComponentError(f"returned {what} as {described(value)}; return a torch tensor of shape {wanted}")
    fits = value.ndim == len(shape) and all(
        length > 0 if expected is None else length == expected
        for length, expected in zip(value.shape, shape, strict=True)
    )
    if not fits:
        raise ComponentError(f"returned {what} of shape {list(value.shape)}; it must have shape {wanted}")
    is_mask = value.dtype == torch.bool
    allowed = {"whole numbers": not (is_mask or value.is_floating_point()), "real numbers": True, "booleans": is_mask}
    if value.is_complex() or not allowed[kind]:
        raise ComponentError(f"returned {what} as {value.dtype}; it must hold {kind}")
    if value.device != space.group.device:
        raise ComponentError(
            f"returned {what} on {value.device}, but the search is on {space.group.device}; use random.device"
        )
    dtype = {"whole numbers": torch.int64, "real numbers": space.dtype, "booleans": torch.bool}[kind]
    return value.detach().to(dtype).clone(memory_format=torch.contiguous_format)


def require(holds: Tensor, message: str, **values: Tensor) -> None:
    """Raise unless `holds` everywhere. The message may name `row` and the `values` at the first place that fails."""
    if not holds.all():
        place = tuple((~holds).nonzero()[0].tolist())
        found = {name: value.expand_as(holds)[place].item() for name, value in values.items()}
        raise ComponentError(message.format(row=place[0], **found))


def is_member(state: State, member: Tensor, group: Tensor) -> Tensor:
    """Whether each number is that of a living member of the given group."""
    place = member - group * state.places
    return (place >= 0) & (place < state.size[group])


def described(value: Any) -> str:
    return "None (is a return missing?)" if value is None else f"the {type(value).__name__} {brief(value)}"
