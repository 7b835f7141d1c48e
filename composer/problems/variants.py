"""A problem with its optima moved, its objectives rescaled or its ideal point hidden."""

import zlib
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from composer.problems.benchmark import Benchmark
from composer.problems.checks import Array, is_tensor
from composer.problems.constant import Constant
from composer.problems.evaluation import Evaluation, as_evaluation
from composer.problems.problem import Problem, Together
from composer.problems.task import Task

if TYPE_CHECKING:
    from torch import Tensor

# A gene moves by at most this share of its range, and by at most this share of the way from an optimum to the bound.
LONGEST_SHIFT = 0.25
USABLE_ROOM = 0.8
# It moves by at least this share of what those two allow.
SHORTEST_SHIFT = 0.2

FIRST_FACTOR = 1e6
SECOND_OFFSET = -1000.0


def vary(problem: Problem, *, shift: int | None, declare_ideal: bool, rescale: bool) -> Problem:
    if shift is None and declare_ideal and not rescale:
        return problem
    moves = None if shift is None else displacement(problem, shift)
    tasks = [Variant(task, moves, declare_ideal=declare_ideal, rescale=rescale) for task in problem.tasks]
    varied = Problem(problem.name, tasks)
    varied.budget, varied.pop_size = problem.budget, problem.pop_size
    if problem._together is not None:
        varied._together = VariantsTogether(problem._together, tasks)
    return varied


def displacement(problem: Problem, seed: int) -> Array:
    """A move in the unit cube for each gene, shared by all tasks, that keeps all their optima inside the box."""
    dim = max(task.dim for task in problem.tasks)
    down, up = np.full((2, dim), LONGEST_SHIFT)
    for number, task in enumerate(problem.tasks, 1):
        if not isinstance(task, Benchmark) or task.optima is None:
            raise ValueError(
                f"suite.shift does not work on problem {problem.name}: the optimum of task {number} is unknown, "
                "so a shift could move it out of the box; leave it out of `problems`"
            )
        optima = (task.optima - task.lower) / (task.upper - task.lower)
        genes = slice(task.dim)
        down[genes] = np.minimum(down[genes], USABLE_ROOM * optima.min(0).clip(0, 1))
        up[genes] = np.minimum(up[genes], USABLE_ROOM * (1 - optima.max(0).clip(0, 1)))
    side, length = np.random.default_rng([seed, zlib.crc32(problem.name.encode())]).random((2, dim))
    # The roomier side is the likelier one, so an optimum on a bound moves inwards.
    return np.where(side * (down + up) < down, -down, up) * (SHORTEST_SHIFT + (1 - SHORTEST_SHIFT) * length)


class Variant(Task):
    """factor * original(x - move) + offset."""

    def __init__(self, original: Task, moves: Array | None, *, declare_ideal: bool, rescale: bool) -> None:
        self.original, self.rescaled = original, rescale
        objective = np.arange(original.n_obj)
        self.factor = Constant(np.where(objective == 0, FIRST_FACTOR, 1))
        self.offset = Constant(np.where(objective == 1, SECOND_OFFSET, 0))
        self.start, self.width = Constant(original.lower), Constant(original.upper - original.lower)
        self.move = None if moves is None else Constant(moves[: original.dim] * self.width.array)
        super().__init__(
            None if original.fn is None else self.evaluate,
            None if original.variables else original.lower,
            None if original.variables else original.upper,
            original.n_obj,
            variables=original.variables,
            constraints=original.constraints,
            equalities=original.equalities,
            n_constraints=original.n_constraints,
            n_equalities=original.n_equalities,
            tolerance=original.tolerance,
            features=original.features,
            noisy=original.noisy,
            ideal=self.scaled(original.ideal) if declare_ideal and original.ideal is not None else None,
            name=original.name,
            backend=original.backend,
        )

    @property
    def front(self) -> Array | None:
        front = self.original.front
        return None if front is None else self.scaled(front)

    def scaled(self, f: Any) -> Any:
        return f * _like(self.factor, f) + _like(self.offset, f) if self.rescaled else f

    def moved(self, x: Any) -> Any:
        if self.move is None:
            return x
        x = x - _like(self.move, x)
        if isinstance(self.original, Benchmark) and self.original.confined:
            # What leaves the box on one side comes back on the other, so the function takes no new values.
            start = _like(self.start, x)
            x = (x - start) % _like(self.width, x) + start
        return x

    def _assess(self, x: Any, label: str) -> Evaluation:
        values = self.original._assess(self.moved(x), label)
        return values._replace(f=self.scaled(values.f))

    def _objectives(self, x: Any, label: str) -> Any:
        return self.scaled(self.original._objectives(self.moved(x), label))

    def _violation(self, x: Any, label: str) -> Any:
        return self.original._violation(self.moved(x), label)

    def _unscaled(self, f: Array) -> tuple[Task, Array]:
        return self.original, (f - self.offset.array) / self.factor.array if self.rescaled else f


class VariantsTogether:
    """The one-pass evaluation of many like tasks, for their variants."""

    def __init__(self, together: Together, tasks: list[Variant]) -> None:
        self.together, self.first = together, tasks[0]
        moves = [task.move.array for task in tasks if task.move is not None]
        self.moves = Constant(moves) if moves else None

    def __call__(self, x: "Tensor", counts: Sequence[int]) -> Evaluation:
        from composer.problems.frames import per_row

        if self.moves is not None:
            x = x - per_row(self.moves.like(x), counts)
        values = as_evaluation(self.together(x, counts))
        return values._replace(f=self.first.scaled(values.f))


def _like(constant: Constant, x: Any) -> Any:
    return constant.like(x) if is_tensor(x) else constant.array
