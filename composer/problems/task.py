"""One function to minimise over a box."""

from collections.abc import Callable
from typing import Any, Literal

import numpy as np

from composer.problems import checks
from composer.problems.checks import Array, is_tensor

Function = Callable[[Any], Any]


class Task:
    """Minimise `fn` between `lower` and `upper`.

    Args:
        fn: x[n, dim] -> f[n, n_obj], in the task's own units; [n] will do for one objective, and so will a list of
            rows or of columns. It gets its own copy of x. None if you evaluate the points yourself, by ask and tell.
        lower, upper: finite bounds, one per variable. Equal bounds fix a variable.
        n_obj: the number of objectives.
        constraints: x[n, dim] -> g[n, any number]; a point is feasible where every g <= 0.
        ideal: a known lower bound on each objective.
        front: points[any number, n_obj] of the true Pareto front. Only metrics and plots read it.
        name: shown in errors.
        batched: False if `fn` and `constraints` take one point x[dim] at a time.
        backend: what they are given: float64 "numpy" arrays, or "torch" tensors on the search's device.
    """

    # Whether igd_plus is taken on objectives scaled by the front's range, which is the protocol of some suites.
    _normalised = False

    def __init__(
        self,
        fn: Function | None,
        lower: Any,
        upper: Any,
        n_obj: int = 1,
        *,
        constraints: Function | None = None,
        ideal: Any = None,
        front: Any = None,
        name: str | None = None,
        batched: bool = True,
        backend: Literal["numpy", "torch"] = "numpy",
    ) -> None:
        self.name = name
        label = self._label()
        for key, function in (("fn", fn), ("constraints", constraints)):
            if function is not None and not callable(function):
                raise ValueError(f"{label}: {key} must be a function, got {type(function).__name__}")
        if backend not in ("numpy", "torch"):
            raise ValueError(f"{label}: backend must be 'numpy' or 'torch', got {backend!r}")
        self.fn, self.constraints, self.batched, self.backend = fn, constraints, batched, backend
        self.lower, self.upper = checks.bounds(lower, upper, label)
        self.dim = len(self.lower)
        self.n_obj = checks.whole_number(n_obj, f"{label}: n_obj", least=1)
        self.ideal = None if ideal is None else checks.ideal_point(ideal, self.n_obj, label)
        self._front = None if front is None else checks.front_points(front, self.n_obj, label)

    @staticmethod
    def from_pymoo(problem: Any, *, ideal: Any = None, front: Any = None, name: str | None = None) -> "Task":
        """Wrap a pymoo problem with its constraints. For IGD, pass `front=problem.pareto_front()`."""
        from composer.problems.pymoo_task import PymooTask

        return PymooTask(problem, ideal=ideal, front=front, name=name)

    @property
    def front(self) -> Array | None:
        """Points of the true Pareto front, if it is known."""
        return self._front

    def evaluate(self, x: Any) -> Any:
        """The objectives f[n, n_obj] at x[n, dim]: a tensor for a tensor, else a numpy array."""
        x = self._points(x)
        return self._objectives(x, self._label()) if len(x) else _zeros(x, 0, self.n_obj)

    def violation(self, x: Any) -> Any:
        """The sum of max(g, 0) for each point: 0 where it is feasible, infinite where a constraint is NaN."""
        x = self._points(x)
        if self.constraints is None or len(x) == 0:
            return _zeros(x, len(x))
        return self._violation(x, self._label())

    def __repr__(self) -> str:
        return f"Task(name={self.name!r}, dim={self.dim}, n_obj={self.n_obj})"

    def _label(self, number: int | None = None) -> str:
        if number is None:
            return "task" if self.name is None else f"task {self.name!r}"
        return f"task {number}" if self.name is None else f"task {number} ({self.name})"

    def _points(self, x: Any) -> Any:
        if not is_tensor(x):
            x = checks.numbers(x, f"{self._label()}: x")
        elif not x.is_floating_point():
            x = x.double()
        if x.ndim != 2 or x.shape[1] != self.dim:
            raise ValueError(f"{self._label()}: x must have shape [points, {self.dim}], got {list(x.shape)}")
        return x

    def _assess(self, x: Any, label: str) -> tuple[Any, Any]:
        """Objectives and violation (None without constraints) together, which is how a search asks for them."""
        return self._objectives(x, label), None if self.constraints is None else self._violation(x, label)

    def _unscaled(self, f: Array) -> tuple["Task", Array]:
        """The task and the objective values on which scores are taken."""
        return self, f

    def _objectives(self, x: Any, label: str) -> Any:
        if self.fn is None:
            raise ValueError(f"{label} has no function: give it one, or evaluate it yourself with ask and tell")
        return like(self._call(self.fn, x, self.n_obj, f"{label}: the objective's result"), x)

    def _violation(self, x: Any, label: str) -> Any:
        assert self.constraints is not None
        return like(excess(self._call(self.constraints, x, None, f"{label}: the constraints' result")), x)

    def _call(self, function: Function, x: Any, columns: int | None, what: str) -> Any:
        """A user's function at x, as a checked table in the backend's own array type."""
        from composer.problems.calls import NumpyCall, TorchCall

        call = (TorchCall if self.backend == "torch" else NumpyCall)(function, columns, what)
        return call(x, batched=self.batched)


def excess(g: Any) -> Any:
    """The total violation of constraints g[n, any number]."""
    total = g.clip(0, None).sum(1)
    total[total != total] = np.inf
    return total


def like(values: Any, x: Any) -> Any:
    """The values as x's kind of array: for a tensor, on its device and in its dtype."""
    if not is_tensor(x):
        return values.cpu().double().numpy() if is_tensor(values) else values
    import torch

    return torch.as_tensor(values, dtype=x.dtype, device=x.device)


def _zeros(x: Any, *shape: int) -> Any:
    return x.new_zeros(shape) if is_tensor(x) else np.zeros(shape)
