"""Whether a component left alone what it was shown."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import torch
from torch import Tensor

from composer.engine.guard.tensors import ComponentError
from composer.engine.outcome import Children, Outcome, Survivors
from composer.engine.space import Space
from composer.engine.state import State

_SHARED = (State, Space, Children, Outcome, Survivors)


class Snapshot:
    """The attributes of the shared objects among a call's arguments, and a copy of each of their tensors."""

    def __init__(self, arguments: Sequence[Any]) -> None:
        self.attributes: dict[int, tuple[str, Any, dict[str, Any]]] = {}
        self.tensors: dict[int, tuple[str, Tensor, Tensor]] = {}
        for argument in arguments:
            if isinstance(argument, _SHARED):
                self._note(type(argument).__name__.lower(), argument)

    def _note(self, path: str, value: Any) -> None:
        if isinstance(value, Tensor) and id(value) not in self.tensors:
            self.tensors[id(value)] = path, value, value.clone()
        elif isinstance(value, _SHARED) and id(value) not in self.attributes:
            self.attributes[id(value)] = path, value, dict(vars(value))
            for name, item in vars(value).items():
                hidden = name.startswith("_") and isinstance(item, _SHARED)
                self._note(path if hidden else f"{path}.{name}", item)
        elif isinstance(value, dict):
            for name, item in value.items():
                self._note(f"{path}[{name!r}]", item)

    def verify(self) -> None:
        """Raise if anything was written to. What was first computed during the call is forgotten, as it may be too."""
        for path, tensor, copy in self.tensors.values():
            if not _same(tensor, copy):
                raise ComponentError(f"wrote into {path}, which all components share; work on a .clone() of it")
        for path, owner, before in self.attributes.values():
            for name, value in list(vars(owner).items()):
                if name.startswith("_"):
                    vars(owner)[name] = before.get(name, value)
                elif name not in before and isinstance(getattr(type(owner), name, None), cached_property):
                    del vars(owner)[name]
                elif name in before and value is not before[name]:
                    raise ComponentError(
                        f"set {path}.{name}, which all components share; keep your own values in attributes"
                    )


def _same(tensor: Tensor, copy: Tensor) -> bool:
    if tensor.shape != copy.shape:
        return False
    return torch.equal(tensor, copy) or bool(((tensor == copy) | ((tensor != tensor) & (copy != copy))).all())
