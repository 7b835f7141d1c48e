"""Where a kernel runs, and how much of it runs at once."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from importlib import import_module
from typing import Any, ParamSpec, TypeVar, cast

import numpy as np
import torch
from torch import Tensor

CPU_CHUNK = 1 << 19  # elements; about what stays in the cache
DEVICE_CHUNK = 1 << 26

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_cpu_routes = ContextVar("cpu_routes", default=True)


def has_loop(kernel: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Send CPU tensors to the function of the same module and name under `loops`. Arguments go by position."""
    loop: Callable[..., Any] | None = None

    @wraps(kernel)
    def routed(*arguments: Any) -> Any:
        nonlocal loop
        if not (arguments[0].is_cpu and _cpu_routes.get()):
            return kernel(*arguments)  # type: ignore[call-arg]
        if loop is None:  # importing Numba takes a while, and checking a config does not need it
            loop = getattr(import_module(kernel.__module__.replace(".kernels.", ".kernels.loops.")), kernel.__name__)
        result = loop(*[value.contiguous().numpy() if type(value) is Tensor else value for value in arguments])
        return tuple(map(torch.from_numpy, result)) if type(result) is tuple else torch.from_numpy(result)

    return cast("Callable[Arguments, Result]", routed)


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
