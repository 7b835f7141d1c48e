"""Where a kernel runs, and how much of it runs at once."""

from collections import OrderedDict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from importlib import import_module
from types import UnionType
from typing import Any, ParamSpec, TypeVar, Union, get_origin

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor, from_numpy

CPU_CHUNK = 1 << 19  # elements; about what stays in the cache
DEVICE_CHUNK = 1 << 26

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_cpu_routes = ContextVar("cpu_routes", default=True)
takes_loops = _cpu_routes.get
"""Whether CPU tensors take their own routes, as they do outside `device_routes`."""


class _Twin:
    """The array that shares a tensor's memory. The tensor keeps it, since making it costs as much as a small kernel."""

    __slots__ = ("array",)
    array: NDArray[Any]

    def __reduce__(self) -> tuple[Any, ...]:
        """A tensor that is copied or pickled gets other memory, so it must not take the array along."""
        return OrderedDict, ()


def array_of(tensor: Tensor) -> NDArray[Any]:
    """A contiguous array with the values of a CPU tensor, which shares its memory unless that has gaps."""
    try:
        return tensor._twin.array  # type: ignore[attr-defined]
    except AttributeError:
        if not tensor.is_contiguous():
            return tensor.contiguous().numpy()
    tensor._twin = twin = _Twin()  # type: ignore[attr-defined]
    twin.array = tensor.numpy()
    return twin.array


def tensor_of(array: NDArray[Any]) -> Tensor:
    """A tensor that shares the array's memory."""
    return tensor_of_contiguous(array) if array.flags.c_contiguous else from_numpy(array)


def tensor_of_contiguous(array: NDArray[Any]) -> Tensor:
    """`tensor_of` for an array that is known to be contiguous."""
    tensor = from_numpy(array)
    tensor._twin = twin = _Twin()  # type: ignore[attr-defined]
    twin.array = array
    return tensor


def to_host(tensor: Tensor) -> NDArray[Any]:
    """A tensor's values as an array that is only to be read. On CUDA this waits for the device."""
    return array_of(tensor) if tensor.is_cpu and takes_loops() else tensor.cpu().numpy()


def to_device(array: NDArray[Any], like: Tensor) -> Tensor:
    """An array's values on the device of `like`."""
    return tensor_of(array) if like.is_cpu else from_numpy(array).to(like.device)


def has_loop(kernel: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Send CPU tensors to the function of the same module and name under `loops`.

    Arguments go by position. That function gets contiguous arrays, and must return such.
    """
    module = kernel.__module__.replace(".kernels.", ".kernels.loops.")
    return _routed(kernel, lambda: getattr(import_module(module), kernel.__name__), tensor_of_contiguous)


def also_on_arrays(kernel: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Call this very function with arrays in place of CPU tensors, on which a small operation costs a third as much.

    It may use only the operators and methods that mean the same for both. Arguments go by position.
    """
    return _routed(kernel, lambda: kernel, tensor_of)


# What stands in for a kernel. As a rule all tensors have their arrays, and so are on the CPU.
_ROUTER = """
def routed({names}):
    if not takes_loops():
        return kernel({names})
    try:
        {reads}
    except AttributeError:
        return by_device({names})
    result = loop({arrays})
    return {tensors}
"""


def _routed(kernel: Callable[..., Any], find_loop: Callable[[], Any], to_tensor: Callable[[Any], Tensor]) -> Any:
    """The first argument decides the route. A result is a tensor, a tuple of tensors, or None.

    The function is written out from the kernel's annotations, as a dataclass's constructor is. One that looked at the
    type of every argument in every call would take longer than most loops do.
    """

    def first_call(*arrays: Any) -> Any:  # importing Numba takes a while, and checking a config does not need it
        scope["loop"] = find_loop()
        return scope["loop"](*arrays)

    def by_device(*arguments: Any) -> Any:
        if not (arguments[0][0] if type(arguments[0]) is list else arguments[0]).is_cpu:
            return kernel(*arguments)
        result = scope["loop"](*map(_as_arrays, arguments))
        return tuple(map(tensor_of, result)) if type(result) is tuple else None if result is None else tensor_of(result)

    kinds = {name: get_origin(hint) or hint for name, hint in kernel.__annotations__.items()}
    returned, first = kinds.pop("return"), next(iter(kinds))
    reads = {name: read for name, kind in kinds.items() if (read := _array_expression(name, kind))}
    in_place = f"{first} if result is _{first} else tensor_of(result)"
    source = _ROUTER.format(
        names=", ".join(kinds),
        reads="; ".join(f"_{name} = {read}" for name, read in reads.items()),
        arrays=", ".join(f"_{name}" if name in reads else name for name in kinds),
        tensors="None" if returned is None else "(*map(tensor_of, result),)" if returned is tuple else in_place,
    )
    scope: dict[str, Any] = {"kernel": kernel, "loop": first_call, "by_device": by_device}
    scope |= {"takes_loops": takes_loops, "tensor_of": to_tensor, "Tensor": Tensor}
    exec(compile(source, f"<route of {kernel.__name__}>", "exec"), scope)
    return wraps(kernel)(scope["routed"])


def _array_expression(name: str, kind: Any) -> str | None:
    """How a loop gets a parameter of this type, or None if it takes the value as it is."""
    if kind is list:
        return f"[each._twin.array for each in {name}]"
    if kind in (Union, UnionType):
        return f"{name}._twin.array if type({name}) is Tensor else {name}"
    return None if issubclass(kind, int | float | tuple) else f"{name}._twin.array"


def _as_arrays(value: Any) -> Any:
    return array_of(value) if type(value) is Tensor else [*map(array_of, value)] if type(value) is list else value


def keep_freed_memory() -> None:
    """glibc hands blocks larger than any that it has seen freed back to the system, which then clears them again for
    every step. Freeing one large, untouched block raises that threshold.
    """
    np.empty(30 << 20, dtype=np.uint8)


@contextmanager
def device_routes() -> Iterator[None]:
    """Make CPU tensors take the pure torch routes that CUDA tensors take."""
    token = _cpu_routes.set(False)
    try:
        yield
    finally:
        _cpu_routes.reset(token)


def in_chunks(kernel: Callable[..., Tensor], *tensors: Tensor, cost: int) -> Tensor:
    """Apply `kernel` to slices of the first dimension, where one entry of it needs `cost` elements of scratch."""
    length = max(1, (CPU_CHUNK if tensors[0].is_cpu else DEVICE_CHUNK) // max(cost, 1))
    if tensors[0].shape[0] <= length:
        return kernel(*tensors)
    return torch.cat([kernel(*parts) for parts in zip(*(t.split(length) for t in tensors), strict=True)])
