"""What a step on CUDA would launch and how often it would wait, counted on the CPU along the route that CUDA takes.

The file needs nothing else of `benchmarks`, so another checkout's interpreter can run it as a script.
"""

import sys
from typing import Any

import torch
from torch.overrides import TorchFunctionMode
from torch.utils._python_dispatch import TorchDispatchMode

from composer.config import compose_algorithm
from composer.engine import Search
from composer.kernels.routes import device_routes
from composer.problems import Problem, load_suite

WAITING = {"item", "tolist", "numpy", "__bool__", "__int__", "__float__", "__index__", "nonzero", "unique", "tensor"}
WAITING |= {"masked_select", "bincount", "repeat_interleave", "from_numpy", "linalg_eigh", "linalg_solve"}


class Waits(TorchFunctionMode):
    count = 0

    def __torch_function__(self, func: Any, types: Any, args: Any = (), kwargs: Any = None) -> Any:
        name = getattr(func, "__name__", "")
        by_mask = name in ("__getitem__", "__setitem__") and getattr(args[1], "dtype", None) == torch.bool
        self.count += name in WAITING or by_mask
        return func(*args, **(kwargs or {}))


class Launches(TorchDispatchMode):
    """Counts the operations that compute or copy something. Views, allocations and empty results do neither."""

    count = 0

    def __torch_dispatch__(self, func: Any, types: Any, args: Any = (), kwargs: Any = None) -> Any:
        with self:  # an operation that only calls others counts as those
            result = func.decompose(*args, **(kwargs or {}))
        if result is NotImplemented:
            result = func(*args, **(kwargs or {}))
            is_empty = isinstance(result, torch.Tensor) and not result.numel()
            self.count += not (func.is_view or "empty" in func.name() or "unsafe_view" in func.name() or is_empty)
        return result


def per_step(counter: Waits | Launches, algo: str, problem: Problem, steps: int = 100) -> float:
    """The counter's mean over the steps after the first population. The objectives are not counted."""
    search = Search(compose_algorithm(algo), problem.tasks, runs=2, pop_size=100, budget=100_000, seed=0)
    with device_routes():
        search.tell(*problem.evaluate(*search.ask()))
        for _ in range(steps):
            with counter:
                query = search.ask()
            values = problem.evaluate(*query)
            with counter:
                search.tell(*values)
    return counter.count / steps


if __name__ == "__main__":
    suite, name, *algos = sys.argv[1:]
    for algo in algos:
        print(algo, *(per_step(counter(), algo, load_suite(suite)[name]) for counter in (Launches, Waits)))
