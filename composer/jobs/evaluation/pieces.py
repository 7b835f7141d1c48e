"""Cut the points of a step into pieces that are evaluated apart, and join their values again."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from composer.jobs.errors import Failure
from composer.problems import Problem
from composer.problems.checks import is_tensor
from composer.problems.evaluation import Evaluation
from composer.problems.notices import came_from_objective
from composer.problems.shipped import is_shipped

if TYPE_CHECKING:
    from torch import Tensor

# An executor takes about a millisecond for each future, so a step with more points than this sends several in each.
MOST_FUTURES = 4096


@dataclass(frozen=True)
class Piece:
    """Consecutive rows of a step. It holds no tensor, so a process with a numpy objective need not import torch."""

    task: int | Sequence[int]
    """The rows' task, or each task's number of rows if the piece is the whole step."""
    x: np.ndarray
    device: str

    def evaluate(self, problem: Problem) -> Evaluation | Failure:
        """The values in numpy arrays, or what went wrong."""
        try:
            if isinstance(self.task, int):
                task = problem.tasks[self.task]
                plain = task.backend == "numpy" and self.x.dtype == np.float64
                x = self.x if plain else self._tensor(self.device if task.backend == "torch" else "cpu")
                values = task._assess(x[:, : task.dim], problem._labels[self.task])
            else:
                values = problem._assess(self._tensor(self.device), self.task)
        except Exception as error:
            return Failure.of(error)
        return Evaluation(*(part.cpu().numpy() if is_tensor(part) else part for part in values))

    def _tensor(self, device: str) -> "Tensor":
        import torch

        return torch.tensor(self.x, device=device)


def cut(problem: Problem, x: "Tensor", counts: Sequence[int], *, singly: bool) -> list[Piece]:
    """One piece for each point of a user's task.

    A suite's task keeps its rows together, since a matrix product rounds differently on fewer rows. Unless `singly`,
    a batched function gets several rows of a very large step at once.
    """
    rows, device = x.cpu().numpy(), str(x.device)
    if problem._together is not None and is_shipped(problem.tasks[0]):
        return [Piece(list(counts), rows, device)]
    pieces, end = [], 0
    for index, (task, count) in enumerate(zip(problem.tasks, counts, strict=True)):
        start, end = end, end + count
        if count:
            size = count if is_shipped(task) else 1 if singly else math.ceil(len(rows) / MOST_FUTURES)
            pieces += [Piece(index, rows[at : min(at + size, end)], device) for at in range(start, end, size)]
    return pieces


def bundle(pieces: Sequence[Piece]) -> list[range]:
    """The places of the pieces that go into each future."""
    size = max(1, math.ceil(len(pieces) / MOST_FUTURES))
    return [range(start, min(start + size, len(pieces))) for start in range(0, len(pieces), size)]


def may_be_skipped(failure: Failure) -> bool:
    """A result of the wrong shape is a mistake in the program, and never only a point that failed."""
    return came_from_objective(failure.error)


def join(problem: Problem, pieces: Sequence[Piece], outcomes: Sequence[Any], x: "Tensor") -> Evaluation:
    """The outcomes of all pieces as tensors like `x`. A piece that failed has NaN for all of its task's values."""
    import torch

    widths = [
        max(
            (part.shape[1] for each in outcomes if isinstance(each, Evaluation) and (part := each[place]) is not None),
            default=0,
        )
        for place in (2, 3)
    ]
    parts = [
        _failed(problem, piece, *widths) if isinstance(outcome, Failure) else outcome
        for piece, outcome in zip(pieces, outcomes, strict=True)
    ]
    joined = problem._stack(parts, np.empty((len(x), 0)))
    return Evaluation(*(None if part is None else torch.from_numpy(part).to(x.device, x.dtype) for part in joined))


def _failed(problem: Problem, piece: Piece, inequalities: int, equalities: int) -> Evaluation:
    assert isinstance(piece.task, int)
    task, rows = problem.tasks[piece.task], len(piece.x)
    return Evaluation(
        np.full((rows, task.n_obj), np.nan),
        np.full(rows, np.inf) if task._constrained else None,
        np.full((rows, task.n_constraints or max(inequalities, 1)), np.nan) if task._has_inequalities else None,
        np.full((rows, task.n_equalities or max(equalities, 1)), np.nan) if task._has_equalities else None,
    )
