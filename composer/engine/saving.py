"""What a search and its components have learned, as plain data for a checkpoint, and back.

The plain data consists of tensors, numbers, text, lists and dicts alone, so it loads without running any code. Objects
are therefore never made from a file: a component is built from its config and started, and then filled in place.
"""

import inspect
import warnings
import zlib
from collections.abc import Collection, Iterator
from dataclasses import fields, is_dataclass
from functools import cache, partial
from types import CodeType, MemberDescriptorType
from typing import Any

import numpy as np
import torch
from torch import Tensor

from composer.engine.slots import Component
from composer.upgrade import AS_STARTED, FORMER_TRAITS, upgrade

# A dict with one of these keys stands for something that is not a dict.
_ARRAY, _COMPONENT, _FUNCTION = "__numpy__", "__component__", "__function__"
_STATE_DICT, _TRAINABLE = "__state_dict__", "__trainable__"
# The attribute in which a component names a part that this search never uses.
_NOT_STARTED = "_not_started"
_SCALARS = (type(None), bool, int, float, str)


class _Absent:
    """The value of an attribute that a freshly started component does not have."""


def to_state(value: Any, path: str, rebuilt: Collection[str] | None = None) -> Any:
    """Return a copy of `value` as plain data on the CPU.

    Args:
        value: plain data, arrays, components, and objects with a `state_dict`, such as torch's modules and optimizers.
        path: the name by which an error calls the value.
        rebuilt: the paths of the objects that will be there to be filled, from `object_paths`. Others are refused.
    """
    if isinstance(value, Tensor):
        copied = value.detach().to("cpu", copy=True)
        if value.requires_grad and value.is_leaf:
            return {_TRAINABLE: copied, "gradient": to_state(value.grad, path)}
        return copied
    if type(value) in _SCALARS:
        return value
    if isinstance(value, dict):
        return {_key(key, path): to_state(item, f"{path}.{key}", rebuilt) for key, item in value.items()}
    if type(value) in (list, tuple):
        return type(value)(to_state(item, f"{path}.{index}", rebuilt) for index, item in enumerate(value))
    if isinstance(value, np.ndarray | np.generic) and value.dtype.kind in "biufc":
        return {_ARRAY: torch.from_numpy(np.array(value))}
    if _is_object(value):
        if rebuilt is not None and path not in rebuilt:
            raise ValueError(
                f"{path}: a {type(value).__name__} that is made during the search cannot be restored from a "
                "checkpoint; make it in the component's __init__ or start"
            )
        if isinstance(value, Component):
            return {_COMPONENT: type(value).__name__, **to_state(_learned(value), path, rebuilt)}
        return _state_dict_to_state(value, path)
    if callable(value):
        return _function_to_state(value, path)
    if isinstance(value, str):
        return str.__str__(value)
    raise ValueError(
        f"{path}: a {type(value).__name__} cannot go into a checkpoint; keep what a component learns in tensors, "
        "arrays, numbers, lists, dicts, and objects that have state_dict and load_state_dict"
    )


def from_state(current: Any, saved: Any, device: torch.device, path: str) -> Any:
    """Return `current` with the values that `to_state` saved. Objects and trainable tensors are filled in place.

    Nothing is dropped or reset in silence: what does not fit raises a `ValueError`, or in a user's component, where
    it may be harmless, gives a warning.
    """
    # Tensors that are made in inference mode could take no part in the autograd of a user's component.
    with torch.inference_mode(False), torch.no_grad():
        return _restore(current, saved, device, path)


def restore_generator(random: torch.Generator, saved: Tensor) -> None:
    """Set a generator's state. That of another kind of device does not fit, and gives the seed of a new stream."""
    if saved.shape == random.get_state().shape:
        random.set_state(saved.cpu())
    else:
        random.manual_seed(zlib.crc32(saved.cpu().numpy().tobytes()))


def object_paths(value: Any, path: str) -> Iterator[str]:
    """Yield the path of each component, module and optimizer that `value` holds now."""
    if _is_object(value):
        yield path
    if isinstance(value, Component):
        value = _learned(value)
    items = value.items() if isinstance(value, dict) else enumerate(value) if type(value) in (list, tuple) else ()
    for key, item in items:
        yield from object_paths(item, f"{path}.{key}")


def _restore(current: Any, saved: Any, device: torch.device, path: str) -> Any:
    if isinstance(current, Component) and isinstance(saved, dict):
        return _fill_component(current, saved, device, path)
    if isinstance(saved, Tensor):
        # The first format did not mark trainable tensors.
        trainable = isinstance(current, Tensor) and current.requires_grad and current.is_leaf
        return _fill_trainable(current, saved, None, device) if trainable else saved.to(device, copy=True)
    if isinstance(saved, list | tuple):
        fits = isinstance(current, list | tuple) and len(current) == len(saved)
        items = enumerate(zip(current if fits else [_Absent] * len(saved), saved, strict=True))
        return type(saved)(_restore(now, item, device, f"{path}.{index}") for index, (now, item) in items)
    if not isinstance(saved, dict):
        return saved
    if _ARRAY in saved:
        return saved[_ARRAY].numpy().copy()[()]
    if _TRAINABLE in saved:
        return _fill_trainable(current, saved[_TRAINABLE], saved["gradient"], device)
    if _FUNCTION in saved:
        return _check_function(current, saved, device, path)
    if _STATE_DICT in saved and _is_object(current):
        return _fill_state_dict(current, saved, device, path)
    if _STATE_DICT in saved or _COMPONENT in saved:
        kind = saved.get(_COMPONENT) or saved["class"]
        raise ValueError(f"{path}: a {kind} was saved, but the component no longer makes one in __init__ or start")
    known = current if isinstance(current, dict) else {}
    if lacking := [key for key, item in known.items() if isinstance(item, Component) and key not in saved]:
        raise ValueError(f"{path}: the file lacks what {', '.join(map(str, lacking))} had learned")
    restored = {key: _restore(known.get(key, _Absent), item, device, f"{path}.{key}") for key, item in saved.items()}
    if type(known) is dict:
        return restored
    known.clear()  # A defaultdict or a Counter stays one.
    for key, item in restored.items():
        known[key] = item
    return known


def _fill_component(component: Component, saved: dict[str, Any], device: torch.device, path: str) -> Component:
    kind: type = type(component)
    saved = upgrade(saved, *(base.__name__ for base in kind.__mro__ if _is_ours(base)))
    saved.pop(_COMPONENT, None)
    saved.pop(getattr(component, _NOT_STARTED, _COMPONENT), None)  # The first format started and saved that part too.
    started = _learned(component)
    # An attribute that is first set during a step is not there after `start`, but the class's code names it.
    unknown = sorted(saved.keys() - _attributes(component).keys() - _names_in(kind) - {FORMER_TRAITS})
    # The first format left functions out.
    missing = sorted(name for name, value in started.items() if name not in saved and not _is_function(value))
    lost = [name for name in missing if name not in _parameters(kind)]
    if unknown or lost:
        faults = [f"the file holds {', '.join(unknown)}, which the class does not know"] * bool(unknown)
        faults += [f"the file lacks {', '.join(missing)}"] * bool(missing)
        message = f"{path}: {kind.__name__} has changed since it was saved: {', and '.join(faults)}"
        if _is_ours(kind):
            raise ValueError(f"{message}; a renamed or new attribute needs a line in composer/upgrade.py")
        if unknown and missing:
            raise ValueError(f"{message}; give the attributes their former names, or what it learned would be lost")
        warnings.warn(f"{message}, so that part of it starts afresh", stacklevel=2)
    for name, item in saved.items():
        if item is not AS_STARTED:
            value = _restore(started.get(name, _Absent), item, device, f"{path}.{name}")
            if value is not _Absent:
                object.__setattr__(component, name, value)  # which a frozen dataclass allows too
    return component


def _fill_trainable(current: Any, values: Tensor, gradient: Tensor | None, device: torch.device) -> Tensor:
    """Keep the tensor that the component made, because its optimizer refers to that one."""
    if not (isinstance(current, Tensor) and current.requires_grad and current.shape == values.shape):
        current = torch.empty_like(values, device=device, requires_grad=True)
    current.copy_(values)
    current.grad = None if gradient is None else gradient.to(current.device, copy=True)
    return current


def _state_dict_to_state(holder: Any, path: str) -> dict[str, Any]:
    content = {_STATE_DICT: holder.state_dict(), "class": type(holder).__name__}
    if isinstance(holder, torch.nn.Module):  # Its `state_dict` leaves these out.
        content["training"] = [module.training for module in holder.modules()]
        content["gradients"] = [parameter.grad for parameter in holder.parameters()]
    return to_state(content, path)


def _fill_state_dict(holder: Any, saved: dict[str, Any], device: torch.device, path: str) -> Any:
    # Modules and optimizers move each value to where it belongs, and that is not always the search's device.
    place = torch.device("cpu") if isinstance(holder, torch.nn.Module | torch.optim.Optimizer) else device
    try:
        holder.load_state_dict(_restore(holder.state_dict(), saved[_STATE_DICT], place, path))
    except (RuntimeError, ValueError, KeyError) as error:
        reason = " ".join(str(error).split())
        raise ValueError(f"{path}: the saved {saved['class']} does not fit the one made now ({reason})") from None
    if isinstance(holder, torch.nn.Module):
        for module, training in zip(holder.modules(), saved["training"], strict=True):
            module.training = training
        for parameter, gradient in zip(holder.parameters(), saved["gradients"], strict=True):
            parameter.grad = None if gradient is None else gradient.to(parameter.device, copy=True)
    return holder


def _function_to_state(function: Any, path: str) -> dict[str, Any]:
    """Code is not saved, but its name is, and so are the attributes of an object that can be called."""
    plain = inspect.isroutine(function) or isinstance(function, type | partial | np.ufunc)
    try:
        attributes = {} if plain else to_state(_attributes(function), path)
    except (ValueError, RecursionError):
        attributes = None
    return {_FUNCTION: _function_name(function), "attributes": attributes}


def _check_function(current: Any, saved: dict[str, Any], device: torch.device, path: str) -> Any:
    name = saved[_FUNCTION]
    if current is _Absent or _function_name(current) != name or saved["attributes"] is None:
        warnings.warn(f"{path}: no checkpoint holds {name}, so it is as __init__ and start leave it", stacklevel=2)
        return current
    for attribute, item in saved["attributes"].items():
        value = _restore(getattr(current, attribute, _Absent), item, device, f"{path}.{attribute}")
        object.__setattr__(current, attribute, value)
    return current


def _function_name(function: Any) -> str:
    return str(getattr(function, "__qualname__", type(function).__qualname__))


def _key(key: Any, path: str) -> Any:
    if isinstance(key, tuple):
        return tuple(_key(part, path) for part in key)
    plain = key.item() if isinstance(key, np.generic) else key
    if type(plain) not in _SCALARS:
        raise ValueError(f"{path}: a dict with a {type(key).__name__} as a key cannot go into a checkpoint")
    return plain


def _learned(component: Component) -> dict[str, Any]:
    """Every attribute but the shipped components' parameters, which come from the config, and a part never used."""
    kind: type = type(component)
    parameters = _parameters(kind) if _is_ours(kind) else ()
    left_out = _NOT_STARTED, getattr(component, _NOT_STARTED, None)
    return {
        name: value
        for name, value in _attributes(component).items()
        if name not in left_out and (name not in parameters or _holds_components(value))
    }


def _attributes(value: Any) -> dict[str, Any]:
    kind: type = type(value)
    slots = {name: getattr(value, name) for name in _slots(kind) if hasattr(value, name)}
    return slots | getattr(value, "__dict__", {})


@cache
def _slots(kind: type) -> list[str]:
    members = (item for base in kind.__mro__ if "__slots__" in vars(base) for item in vars(base).items())
    return [name for name, member in members if isinstance(member, MemberDescriptorType)]


@cache
def _parameters(kind: type) -> frozenset[str]:
    return frozenset(field.name for field in fields(kind) if field.init) if is_dataclass(kind) else frozenset()


@cache
def _names_in(kind: type) -> frozenset[str]:
    """The names that a class defines, and the attributes that its methods mention."""

    def mentioned(code: CodeType) -> Iterator[str]:
        yield from code.co_names
        for constant in code.co_consts:
            if isinstance(constant, CodeType):
                yield from mentioned(constant)

    members = [member for base in kind.__mro__ for member in vars(base).values()]
    methods = [inspect.unwrap(member.fget if isinstance(member, property) else member) for member in members]  # type: ignore[arg-type]
    codes = [method.__code__ for method in methods if inspect.isfunction(method)]
    return frozenset([*dir(kind), *(name for code in codes for name in mentioned(code))])


def _is_ours(kind: type) -> bool:
    return kind.__module__.startswith("composer.")


def _is_object(value: Any) -> bool:
    """Whether the value is filled in place: a component, or something like torch's modules and optimizers."""
    has_state = hasattr(value, "state_dict") and hasattr(value, "load_state_dict") and not isinstance(value, type)
    return isinstance(value, Component) or has_state


def _is_function(value: Any) -> bool:
    return callable(value) and not _is_object(value)


def _holds_components(value: Any) -> bool:
    items = value.values() if isinstance(value, dict) else value if isinstance(value, list | tuple) else [value]
    return any(isinstance(item, Component) for item in items)
