"""The tasks of the suites."""

from collections.abc import Callable
from typing import Any

import numpy as np

from composer.problems.checks import Array, is_tensor
from composer.problems.task import Function, Task, like


class Benchmark(Task):
    """A task whose torch function is our own, so that it needs neither a copy of x nor a check of its result.

    Args:
        fn: x[n, dim] -> f[n, n_obj]. It must leave x alone.
        front: makes the reference front, when it is first needed.
        optima: points[any number, dim] that span the optimal set, or None if that is unknown. A shift keeps them
            inside the box, and so leaves alone a variable in which they reach from bound to bound.
        confined: the function has values below its optimum outside the box, so a shift must not look there.
        normalised: igd_plus is taken on objectives scaled by the front's range.
        declare_ideal: a task with several objectives declares the origin as its ideal point.
        constraints, equalities: as for any task.
    """

    fn: Function

    def __init__(
        self,
        fn: Function,
        lower: Any,
        upper: Any,
        n_obj: int = 1,
        *,
        name: str,
        front: Callable[[], Array] | None = None,
        optima: Array | None = None,
        confined: bool = False,
        normalised: bool = False,
        declare_ideal: bool = True,
        constraints: Function | None = None,
        equalities: Function | None = None,
    ) -> None:
        ideal = np.zeros(n_obj) if n_obj > 1 and declare_ideal else None
        super().__init__(
            fn,
            lower,
            upper,
            n_obj,
            constraints=constraints,
            equalities=equalities,
            ideal=ideal,
            name=name,
            backend="torch",
        )
        self._make_front, self._normalised = front, normalised
        self.optima, self.confined = optima, confined

    @property
    def front(self) -> Array | None:
        if self._front is None and self._make_front is not None:
            self._front = self._make_front()
        return self._front

    def _least_value(self) -> float | None:
        if self._best_known is None and self.n_obj == 1 and self.optima is not None:
            self._best_known = float(self.evaluate(self.optima).min())
        return self._best_known

    def _objectives(self, x: Any, label: str) -> Any:
        if is_tensor(x):
            return self.fn(x)
        import torch

        return like(self.fn(torch.from_numpy(x)), x)


def box(dim: int, positions: int, low: float, high: float) -> tuple[Array, Array]:
    """Bounds with the first `positions` variables in [0, 1] and the others in [low, high]."""
    position = np.arange(dim) < positions
    return np.where(position, 0.0, low), np.where(position, 1.0, high)


def along_front(positions: int, optimum: Array) -> Array:
    """The two ends of a Pareto set on which the position variables are free and the others are at `optimum`."""
    return np.array([[*[end] * positions, *optimum] for end in (0.0, 1.0)])
