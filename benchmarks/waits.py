"""How often a step on CUDA would wait for the device, counted on the CPU by the operations that make it wait."""

from typing import Any

import torch
from torch.overrides import TorchFunctionMode

from composer.config import compose_algorithm
from composer.engine import Search
from composer.kernels.routes import device_routes
from composer.problems import Problem

WAITING = {"item", "tolist", "numpy", "__bool__", "__int__", "__float__", "__index__", "nonzero", "unique", "tensor"}
WAITING |= {"masked_select", "bincount", "repeat_interleave", "from_numpy", "linalg_eigh", "linalg_solve"}


class Waits(TorchFunctionMode):
    count = 0

    def __torch_function__(self, func: Any, types: Any, args: Any = (), kwargs: Any = None) -> Any:
        name = getattr(func, "__name__", "")
        by_mask = name in ("__getitem__", "__setitem__") and getattr(args[1], "dtype", None) == torch.bool
        self.count += name in WAITING or by_mask
        return func(*args, **(kwargs or {}))


def waits_per_step(algo: str, problem: Problem, steps: int = 100) -> float:
    search = Search(compose_algorithm(algo), problem.tasks, runs=2, pop_size=100, budget=100_000, seed=0)
    waits = Waits()
    with device_routes():
        search.tell(*problem.evaluate(*search.ask()))
        with waits:
            for _ in range(steps):
                search.tell(*problem.evaluate(*search.ask()))
    return waits.count / steps
