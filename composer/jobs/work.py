"""One problem of a job, with its sizes and the points at which it is scored."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from composer.jobs.blocks import block_sizes
from composer.jobs.scoring import ScoreBatch, Scoring, score_batches
from composer.problems import Problem

if TYPE_CHECKING:
    from composer.engine import Solutions

# `Result.transfers` has a table of all pairs for each point, so with many tasks it gets fewer points.
TRANSFER_CELLS = 25_000
FEWEST_TRANSFER_POINTS = 5


@dataclass(frozen=True, kw_only=True, eq=False)
class Work:
    """One problem of a job."""

    problem: Problem
    runs: int
    budget: int
    pop_size: int
    block_limit: int
    history_points: int
    scoring: list[Scoring]
    metrics: list[str]
    initial: Sequence[np.ndarray | None] | None
    known: "Solutions | None" = None
    """The solutions of an earlier result, which are not paid for again."""
    target: np.ndarray | None = None
    """[tasks], with NaN for a task that has none."""

    @cached_property
    def shape(self) -> tuple[int, int, int, int]:
        return search_shape(self.problem, self.pop_size)

    @cached_property
    def blocks(self) -> list[int]:
        return block_sizes(self.runs, *self.shape[:3], most=self.block_limit)

    @cached_property
    def score_batches(self) -> list[ScoreBatch]:
        return score_batches(self.problem, self.scoring)

    @cached_property
    def points(self) -> np.ndarray:
        """Evaluations per task at which runs are scored: the first population, then even steps to the budget."""
        count = min(self.history_points, self.budget)
        steps = [self.budget * step // count for step in range(1, count + 1)]
        return np.array([self.pop_size, *(step for step in steps if step > self.pop_size)])

    @cached_property
    def transfer_points(self) -> np.ndarray:
        """The indices of those `points` at which transfers are counted too."""
        count = max(FEWEST_TRANSFER_POINTS, TRANSFER_CELLS // len(self.problem.tasks) ** 2) + 1
        return np.unique(np.linspace(0, len(self.points) - 1, count).round().astype(int))


def search_shape(problem: Problem, pop_size: int) -> tuple[int, int, int, int]:
    """Tasks, members, and the most genes and objectives."""
    tasks = problem.tasks
    return len(tasks), pop_size, problem._genes, max(task.n_obj for task in tasks)
