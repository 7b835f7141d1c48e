"""A pymoo problem as the arguments of a task. pymoo itself is never imported."""

from typing import Any

import numpy as np

from composer.problems import checks
from composer.problems.checks import Array
from composer.problems.variables import Choice, Integer, Real, Variable

_NEEDED = ("evaluate", "xl", "xu", "n_obj", "n_ieq_constr", "n_eq_constr")


class PymooFunctions:
    """A pymoo problem's variables and values. It computes objectives and constraints in one call, which is `joint`."""

    def __init__(self, problem: Any, name: str | None) -> None:
        if isinstance(problem, type) or not all(hasattr(problem, key) for key in _NEEDED):
            raise ValueError(f"from_pymoo needs an instance of a pymoo Problem, got {type(problem).__name__}")
        self.problem, self.name = problem, name or type(problem).__name__
        self.mixed = bool(getattr(problem, "vars", None))
        self.dtype = np.dtype(getattr(problem, "vtype", None) or float)

    def arguments(self) -> dict[str, Any]:
        """The keywords of the `Task`."""
        problem, label = self.problem, f"task {self.name!r}"
        keywords = {
            "fn": self.f,
            "n_obj": problem.n_obj,
            "name": self.name,
            "constraints": self.g if problem.n_ieq_constr else None,
            "equalities": self.h if problem.n_eq_constr else None,
        }
        if self.mixed:
            variables = {name: _variable(each, f"{label}, variable {name!r}") for name, each in problem.vars.items()}
        elif self.dtype.kind == "f":
            return keywords | {"lower": problem.xl, "upper": problem.xu}
        elif self.dtype.kind == "b":
            variables = {f"x{place}": Integer(0, 1) for place in range(problem.n_var)}
        elif self.dtype.kind in "iu":
            bounds = zip(*checks.bounds(problem.xl, problem.xu, label), strict=True)
            variables = {f"x{place}": Integer(*pair) for place, pair in enumerate(bounds)}
        else:
            raise ValueError(f"{label}: vtype must be float, int or bool, got {problem.vtype!r}")
        return keywords | {"variables": variables}

    def joint(self, x: Any) -> tuple[Array, Array, Array]:
        if self.mixed:
            points = zip(*(column.tolist() for column in x.values()), strict=True)
            x = np.array([dict(zip(x, values, strict=True)) for values in points])
        elif isinstance(x, dict):
            x = np.column_stack(list(x.values())).astype(self.dtype)
        f, g, h = self.problem.evaluate(x, return_values_of=["F", "G", "H"])
        return np.array(f, dtype=float), np.array(g, dtype=float), np.array(h, dtype=float)

    def f(self, x: Any) -> Array:
        return self.joint(x)[0]

    def g(self, x: Any) -> Array:
        return self.joint(x)[1]

    def h(self, x: Any) -> Array:
        return self.joint(x)[2]


def _variable(variable: Any, where: str) -> Variable:
    kinds = {kind.__name__ for kind in type(variable).__mro__}
    if "Choice" in kinds:
        return Choice(variable.options)
    if "Binary" in kinds:
        return Choice([False, True])
    if "Integer" in kinds:
        return Integer(*variable.bounds)
    if "Real" in kinds:
        return Real(*variable.bounds)
    raise ValueError(f"{where}: must be pymoo's Real, Integer, Binary or Choice, got {type(variable).__name__}")
