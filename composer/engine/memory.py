"""What a component has learned, as plain data for a checkpoint."""

from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np
import torch
from torch import Tensor

from composer.engine.slots import Component

_ARRAY = "__numpy__"


def remember(value: Any, path: str) -> Any:
    """A copy made of tensors, numbers, text, lists and dicts alone, which loads without running any code."""
    if isinstance(value, Component):
        return {name: remember(item, f"{path}.{name}") for name, item in _learned(value).items()}
    if isinstance(value, Tensor):
        return value.detach().to("cpu", copy=True)
    if isinstance(value, np.ndarray | np.generic):
        return {_ARRAY: torch.from_numpy(np.array(value))}
    if isinstance(value, dict):
        return {key: remember(item, f"{path}.{key}") for key, item in value.items()}
    if type(value) in (list, tuple):
        return type(value)(remember(item, path) for item in value)
    if value is None or isinstance(value, bool | int | float | str):
        return value
    raise ValueError(
        f"{path}: a {type(value).__name__} cannot go into a checkpoint; "
        "keep what a component learns in tensors, arrays, numbers, lists and dicts"
    )


def recall(current: Any, saved: Any, device: torch.device) -> Any:
    """`current` with the saved values. Components are filled in place, and keep attributes that were not saved."""
    if isinstance(current, Component):
        for name, item in saved.items():
            setattr(current, name, recall(getattr(current, name, None), item, device))
        return current
    if isinstance(saved, Tensor):
        return saved.to(device, copy=True)
    if isinstance(saved, dict):
        if _ARRAY in saved:
            return saved[_ARRAY].numpy().copy()[()]
        known = current if isinstance(current, dict) else {}
        return {key: recall(known.get(key), item, device) for key, item in saved.items()}
    if isinstance(saved, list | tuple):
        items = current if isinstance(current, list | tuple) and len(current) == len(saved) else [None] * len(saved)
        return type(saved)(recall(now, item, device) for now, item in zip(items, saved, strict=True))
    return saved


def _learned(component: Component) -> dict[str, Any]:
    """Every attribute but functions and the shipped components' parameters, which come from the config."""
    ours = type(component).__module__.startswith("composer.") and is_dataclass(component)
    parameters = {field.name for field in fields(component)} if ours else set()  # type: ignore[arg-type]
    return {
        name: value
        for name, value in vars(component).items()
        if _holds_components(value) or not (name in parameters or callable(value))
    }


def _holds_components(value: Any) -> bool:
    items = value.values() if isinstance(value, dict) else value if isinstance(value, list | tuple) else [value]
    return any(isinstance(item, Component) for item in items)
