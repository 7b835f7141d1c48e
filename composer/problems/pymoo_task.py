"""A pymoo problem as a task. pymoo itself is never imported."""

from typing import Any

import numpy as np

from composer.problems import checks
from composer.problems.checks import Array
from composer.problems.task import Task, excess, like

# pymoo's own default for how far from zero an equality constraint may be.
EQUALITY_TOLERANCE = 1e-4


class PymooTask(Task):
    """pymoo computes objectives and constraints in one call, so a search gets both from one evaluation."""

    def __init__(self, problem: Any, *, ideal: Any, front: Any, name: str | None) -> None:
        kind = type(problem).__name__
        if not all(hasattr(problem, key) for key in ("evaluate", "xl", "xu", "n_obj", "n_ieq_constr", "n_eq_constr")):
            raise ValueError(f"from_pymoo needs an instance of a pymoo Problem, got {kind}")
        if getattr(problem, "vars", None) or np.dtype(getattr(problem, "vtype", None) or float).kind != "f":
            raise ValueError(f"task {name or kind!r}: only continuous variables are supported")
        self.problem = problem
        constrained = problem.n_ieq_constr + problem.n_eq_constr > 0
        super().__init__(
            self._f,
            problem.xl,
            problem.xu,
            problem.n_obj,
            constraints=self._g if constrained else None,
            ideal=ideal,
            front=front,
            name=name or kind,
        )

    def _assess(self, x: Any, label: str) -> tuple[Any, Any]:
        f, g = self._both(checks.numbers(x, f"{label}: x"))
        f = checks.table(f, len(x), self.n_obj, f"{label}: the objective's result", listed=False)
        return like(f, x), None if self.constraints is None else like(excess(g), x)

    def _both(self, x: Array) -> tuple[Array, Array]:
        f, g, h = self.problem.evaluate(x, return_values_of=["F", "G", "H"])
        return np.array(f, dtype=float), np.column_stack([g, np.abs(h) - EQUALITY_TOLERANCE]).astype(float)

    def _f(self, x: Array) -> Array:
        return self._both(x)[0]

    def _g(self, x: Array) -> Array:
        return self._both(x)[1]
