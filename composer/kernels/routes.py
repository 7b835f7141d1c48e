"""Where a kernel runs, and how much of it runs at once."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

import torch
from torch import Tensor

CPU_CHUNK = 1 << 19  # elements; about what stays in the cache
DEVICE_CHUNK = 1 << 26

_cpu_routes = ContextVar("cpu_routes", default=True)


def on_host(tensor: Tensor) -> bool:
    """Whether a kernel may take its CPU route (NumPy or moocore) for this tensor."""
    return tensor.is_cpu and _cpu_routes.get()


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
