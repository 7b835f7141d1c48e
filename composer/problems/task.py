"""One function to minimise, with its variables and constraints."""

from collections.abc import Callable
from typing import Any, Literal

from composer.problems import checks, points
from composer.problems.adapters import Arguments, Joint, with_features
from composer.problems.calls import NumpyCall, TorchCall
from composer.problems.checks import Array, is_tensor
from composer.problems.evaluation import Evaluation, total_violation, zeros
from composer.problems.pymoo_task import PymooFunctions
from composer.problems.variables import Variables, checked_variables
from composer.validation import FiniteFrom0, Flag, WholeFrom0, WholeFrom1, check

Function = Callable[..., Any]
Backend = Literal["numpy", "torch"]
_OptionalFunction = Function | None

# The default of pymoo, and of the CEC competitions on constrained optimization.
EQUALITY_TOLERANCE = 1e-4


class Task:
    """One function to minimise, either between `lower` and `upper` or over named `variables`.

    In the shapes below, n is the number of points in a call, and dim is the number of variables.

    Args:
        fn: The objective function. It gets its own copy of `x[n, dim]`, in the task's units, and returns `f[n, n_obj]`,
            or a list of rows or of columns, or `f[n]` for one objective. NaN or infinity marks a failed point. Pass
            None if you evaluate the points yourself, with an `Optimizer`.
        lower: The finite lower bounds, as `[dim]`.
        upper: The finite upper bounds, as `[dim]`. Equal bounds fix a variable. The search's finest step is about
            1e-16 of the distance between the bounds, so bounds such as ±1e20 get a warning.
        n_obj: The number of objectives.
        variables: In place of the bounds, a dict from name to `Real`, `Integer` or `Choice`. The functions then get a
            dict from name to a column of n values in place of x. Tasks that share a name share that gene.
        constraints: A function from x to `g[n, any number]`. A point is feasible where every g is at most 0.
        equalities: A function from x to `h[n, any number]`. A point is feasible where every h is within `tolerance`
            of 0.
        n_constraints: In place of `constraints`, says that `fn` returns `(f, g)`, with `g[n, n_constraints]`. Another
            number of values is refused at the first call.
        n_equalities: In place of `equalities`, says that `fn` returns `(f, g, h)`, or `(f, h)` if it has no g.
        tolerance: How far from 0 an equality may be, by default 1e-4.
        features: Numbers that describe the task, such as its load. Algorithms use them to find similar tasks.
        noisy: True if `fn` may give different values at one point. Otherwise a run on a problem with integers or
            choices never evaluates a point of this task twice.
        ideal: A tight lower bound on each objective, as `[n_obj]`. The objectives are then compared unscaled, so leave
            it out if their scales differ.
        front: Points of the true Pareto front, as `[any number, n_obj]`. Only metrics and plots read it.
        name: The name under which results and errors show the task.
        batched: False if the functions take one point at a time, as `x[dim]` or as a dict from name to value.
        backend: With "numpy" the functions get float64 arrays. With "torch" they get tensors on the search's device
            and in its dtype, and may use autograd.
    """

    # Whether igd_plus is taken on objectives scaled by the front's range, which is the protocol of some suites.
    _normalised = False
    # What a suite knows for its scores, and no algorithm sees: the least known value, and the reference point of hv.
    _best_known: float | None = None
    _reference_point: Array | None = None
    # For a task of `Problem.family`, the task from which all of them were copied. Their functions take the features.
    _family: "Task | None" = None
    problem: Any
    """Only on a task from `from_pymoo`: the pymoo problem."""

    def __init__(
        self,
        fn: Function | None,
        lower: Any = None,
        upper: Any = None,
        n_obj: int = 1,
        *,
        variables: Variables | None = None,
        constraints: Function | None = None,
        equalities: Function | None = None,
        n_constraints: int = 0,
        n_equalities: int = 0,
        tolerance: float = EQUALITY_TOLERANCE,
        features: Any = None,
        noisy: bool = False,
        ideal: Any = None,
        front: Any = None,
        name: str | None = None,
        batched: bool = True,
        backend: Literal["numpy", "torch"] = "numpy",
    ) -> None:
        self.name = name
        label = self._label()
        for key, function in (("fn", fn), ("constraints", constraints), ("equalities", equalities)):
            check(f"{label}: {key}", function, _OptionalFunction)
        check(f"{label}: backend", backend, Backend)
        self.fn, self.constraints, self.equalities = fn, constraints, equalities
        self.batched, self.backend, self.noisy = batched, backend, check(f"{label}: noisy", noisy, Flag)
        self.variables = None if variables is None else checked_variables(variables, label)
        self.lower, self.upper = _box(lower, upper, self.variables, label)
        self.dim = len(self.lower)
        """The number of variables."""
        self.n_obj = check(f"{label}: n_obj", n_obj, WholeFrom1)
        self.n_constraints = _count(n_constraints, "constraints", constraints, label)
        self.n_equalities = _count(n_equalities, "equalities", equalities, label)
        self.tolerance = check(f"{label}: tolerance", tolerance, FiniteFrom0)
        self.features = None if features is None else checks.features(features, label)
        self.ideal = None if ideal is None else checks.ideal_point(ideal, self.n_obj, label)
        self._front = None if front is None else checks.front_points(front, self.n_obj, label)
        # Stands in for `fn` and the constraint functions, where one call gives what each of them would.
        self._joint: tuple[Function, int, int] | None = None

    @staticmethod
    def from_pymoo(problem: Any, *, ideal: Any = None, front: Any = None, name: str | None = None) -> "Task":
        """Make a task of a pymoo problem, with its inequalities, equalities and kinds of variable.

        The problem is evaluated once for each point. Mixed variables keep their names. With `vtype=int` or `bool` the
        variables are integers, named x0, x1 and so on.

        Args:
            problem: The pymoo problem.
            ideal: A tight lower bound on each objective, as for `Task`.
            front: The true front, which IGD needs. Pass `problem.pareto_front()` yourself, since pymoo may download it.
            name: The task's name.
        """
        functions = PymooFunctions(problem, name)
        task = Task(**functions.arguments(), ideal=ideal, front=front)
        task.problem = problem
        if task._constrained:
            task._joint = functions.joint, problem.n_ieq_constr, problem.n_eq_constr
        return task

    @property
    def front(self) -> Array | None:
        """Points of the true Pareto front, if it is known."""
        return self._front

    def evaluate(self, x: Any) -> Any:
        """Compute the objectives at some points.

        Args:
            x: The points, as `[n, dim]`. With named variables they may also be a dict from name to column, a list of
                dicts, or a data frame.

        Returns:
            The objectives as `[n, n_obj]`, in a tensor if x is one and otherwise in a numpy array.
        """
        x = self._points(x)
        return self._objectives(x, self._label()) if len(x) else zeros(x, 0, self.n_obj)

    def violation(self, x: Any) -> Any:
        """Compute by how much some points miss the constraints.

        Args:
            x: The points, as for `evaluate`.

        Returns:
            The sum of max(g, 0) and max(|h| - tolerance, 0) for each point, as `[n]`. It is 0 for a feasible point, and
            infinite if a constraint is NaN.
        """
        x = self._points(x)
        if not self._constrained or len(x) == 0:
            return zeros(x, len(x))
        return self._violation(x, self._label())

    def __repr__(self) -> str:
        return f"Task(name={self.name!r}, dim={self.dim}, n_obj={self.n_obj})"

    @property
    def _has_inequalities(self) -> bool:
        return self.constraints is not None or self.n_constraints > 0

    @property
    def _has_equalities(self) -> bool:
        return self.equalities is not None or self.n_equalities > 0

    @property
    def _constrained(self) -> bool:
        return self._has_inequalities or self._has_equalities

    def _label(self, number: int | None = None) -> str:
        if number is None:
            return "task" if self.name is None else f"task {self.name!r}"
        return f"task {number}" if self.name is None else f"task {number} ({self.name})"

    def _points(self, x: Any) -> Any:
        if is_tensor(x):
            x = x if x.is_floating_point() else x.double()
        elif self.variables is None:
            x = checks.numbers(x, f"{self._label()}: x")
        else:
            x = points.to_rows(self.variables, x, f"{self._label()}: x")
        if x.ndim != 2 or x.shape[1] != self.dim:
            raise ValueError(f"{self._label()}: x must have shape [points, {self.dim}], got {list(x.shape)}")
        return x

    def _assess(self, x: Any, label: str) -> Evaluation:
        """All values at x[n, dim], in x's kind of array, with one call of each function: what a search pays for."""
        if self._joint is None and not self.n_constraints + self.n_equalities:
            f, g, h = self._objectives(x, label), None, None
        else:
            f, g, h = self._jointly(x, label)
        if not self._constrained:
            return Evaluation(f)
        g, h = self._missing_constraints(x, label, g, h)
        return Evaluation(like(f, x), total_violation(g, h, self.tolerance), g, h)

    def _least_value(self) -> float | None:
        """The best known value of a single objective, from which the metric `gap` is measured."""
        return self._best_known

    def _unscaled(self, f: Array) -> tuple["Task", Array]:
        """The task and the objective values on which scores are taken."""
        return self, f

    def _objectives(self, x: Any, label: str) -> Any:
        if self.n_constraints + self.n_equalities:
            return like(self._jointly(x, label)[0], x)
        return like(self._call(self._adapted(self.fn, label), x, self.n_obj, f"{label}: the objective's result"), x)

    def _violation(self, x: Any, label: str) -> Any:
        g, h = self._jointly(x, label)[1:] if self.n_constraints + self.n_equalities else (None, None)
        return total_violation(*self._missing_constraints(x, label, g, h), self.tolerance)

    def _missing_constraints(self, x: Any, label: str, g: Any, h: Any) -> tuple[Any, Any]:
        """g and h in x's kind of array, each from its own function, if it has one, unless it is given already."""
        if g is None and h is None and self._joint is not None:
            _, g, h = self._jointly(x, label)
        if g is None and self.constraints is not None:
            g = self._call(self._adapted(self.constraints, label), x, None, f"{label}: the constraints' result")
        if h is None and self.equalities is not None:
            h = self._call(self._adapted(self.equalities, label), x, None, f"{label}: the equalities' result")
        return like(g, x), like(h, x)

    def _jointly(self, x: Any, label: str) -> tuple[Any, Any, Any]:
        """f, g and h from one call, with None for a part that the call does not give."""
        function, inequalities, equalities = self._joint or (self.fn, self.n_constraints, self.n_equalities)
        widths = self.n_obj, inequalities, equalities
        joint = Joint(self._adapted(function, label), widths, label, self._caller())
        table = self._call(joint, x, sum(widths), f"{label}: the function's result")
        f, g, h = (
            table[:, : self.n_obj],
            table[:, self.n_obj :][:, :inequalities],
            table[:, self.n_obj + inequalities :],
        )
        return f, g if inequalities else None, h if equalities else None

    def _adapted(self, function: Function | None, label: str) -> Function:
        """The function as one of a table of numbers."""
        if function is None:
            raise ValueError(f"{label} has no function: give it one, or evaluate it yourself with ask and tell")
        plain = self.variables is None and self._family is None
        return function if plain else Arguments(function, self.dim, self.variables)

    def _caller(self) -> Any:
        return TorchCall if self.backend == "torch" else NumpyCall

    def _call(self, function: Function, x: Any, columns: int | None, what: str) -> Any:
        """An adapted function at x, as a checked table in the backend's own array type."""
        if self._family is not None and self.features is not None:
            x = with_features(x, self.features)
        return self._caller()(function, columns, what)(x, batched=self.batched)


def like(values: Any, x: Any) -> Any:
    """The values as x's kind of array: for a tensor, on its device and in its dtype. None stays None."""
    if values is None or not is_tensor(x):
        return values.cpu().double().numpy() if is_tensor(values) else values
    import torch

    return torch.as_tensor(values, dtype=x.dtype, device=x.device)


def _box(lower: Any, upper: Any, variables: Variables | None, label: str) -> tuple[Array, Array]:
    if variables is None:
        if isinstance(lower, dict):
            raise ValueError(f"{label}: named variables go by keyword, as in Task(fn, variables={{...}})")
        if lower is None and upper is None:
            raise ValueError(f"{label} needs lower and upper bounds, or named variables")
        return checks.bounds(lower, upper, label)
    if lower is not None or upper is not None:
        raise ValueError(f"{label}: give either bounds or variables, not both; named variables carry their own bounds")
    return checks.bounds(
        [each.lower for each in variables.values()], [each.upper for each in variables.values()], label
    )


def _count(count: Any, kind: str, function: Function | None, label: str) -> int:
    count = check(f"{label}: n_{kind}", count, WholeFrom0)
    if count and function is not None:
        raise ValueError(
            f"{label}: give either {kind}, a function of their own, or n_{kind}, if fn returns them with the objectives"
        )
    return count
