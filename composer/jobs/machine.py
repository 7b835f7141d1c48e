"""What this machine offers: cores and memory."""

import os
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from pathlib import Path

import psutil

_MEMORY_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def cores() -> int:
    """The cores that this process may use, within a container's quota and a SLURM job's share."""
    from joblib import cpu_count

    granted = os.environ.get("SLURM_CPUS_PER_TASK", "")
    return min(cpu_count(), int(granted)) if granted.isdigit() else cpu_count()


def memory() -> int:
    """The machine's memory in bytes, or a container's limit."""
    limits = [psutil.virtual_memory().total]
    for path in _MEMORY_LIMITS:
        with suppress(OSError, ValueError):
            limits.append(int(Path(path).read_text()))
    return min(limits)


def one_thread() -> AbstractContextManager[None]:
    """Sums round differently on several threads, so every search has one, in a worker or not."""
    return torch_threads(1)


def torch_threads(count: int) -> AbstractContextManager[None]:
    """Let torch use this many threads for a while."""
    import torch

    before = torch.get_num_threads()
    return nullcontext() if before == count else _with_threads(torch.set_num_threads, count, before)


@contextmanager
def _with_threads(set_threads: Callable[[int], None], count: int, before: int) -> Iterator[None]:
    set_threads(count)
    try:
        yield
    finally:
        set_threads(before)
