"""Who learned from whom. Only the pairs of tasks that have met are kept, and the tables of all pairs are built late."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import prod
from typing import TYPE_CHECKING, Any, Self

import numpy as np

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, kw_only=True, eq=False)
class PairCounts:
    """Running totals of transfers, with a row for each run, receiving task and source task that has any."""

    runs: int
    tasks: int
    pairs: np.ndarray
    """[rows], rising: `(run * tasks + receiving task) * tasks + source task`."""
    made: np.ndarray
    """[rows, points]"""
    accepted: np.ndarray
    """[rows, points]"""

    @classmethod
    def from_tables(cls, made: np.ndarray, accepted: np.ndarray) -> Self:
        """From tables [runs, points, receiving task, source task]."""
        met = made.any(axis=1) | accepted.any(axis=1)
        rows = [np.moveaxis(table, 1, 3)[met] for table in (made, accepted)]
        return cls(runs=len(made), tasks=made.shape[2], pairs=np.flatnonzero(met), made=rows[0], accepted=rows[1])

    @classmethod
    def join(cls, parts: Sequence[Self]) -> Self:
        """The runs of all parts, one after the other."""
        tasks, firsts = parts[0].tasks, np.cumsum([0, *(part.runs for part in parts)])
        return cls(
            runs=int(firsts[-1]),
            tasks=tasks,
            pairs=np.concatenate([part.pairs + first * tasks**2 for part, first in zip(parts, firsts, strict=False)]),
            made=np.concatenate([part.made for part in parts]),
            accepted=np.concatenate([part.accepted for part in parts]),
        )

    def places(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each row's run, receiving task and source task."""
        group, source = np.divmod(self.pairs, self.tasks)
        return *np.divmod(group, self.tasks), source

    def at_points(self, points: np.ndarray) -> Self:
        return replace(self, made=self.made[:, points], accepted=self.accepted[:, points])

    def pooled(self, tasks_in_one: int = 1) -> Self:
        """The sums over all runs, and over each so many tasks in a row."""
        _, receiver, source = self.places()
        tasks = -(-self.tasks // tasks_in_one)
        pairs, row = np.unique(receiver // tasks_in_one * tasks + source // tasks_in_one, return_inverse=True)
        made, accepted = np.zeros((2, len(pairs), self.made.shape[1]), np.int64)
        np.add.at(made, row, self.made.astype(np.int64))
        np.add.at(accepted, row, self.accepted.astype(np.int64))
        return replace(self, runs=1, tasks=tasks, pairs=pairs, made=made, accepted=accepted)

    def between_tasks(self) -> Self:
        """Without the children that were bred within their own task."""
        _, receiver, source = self.places()
        rows = receiver != source
        return replace(self, pairs=self.pairs[rows], made=self.made[rows], accepted=self.accepted[rows])

    def table(self, name: str) -> np.ndarray:
        """`made` or `accepted` for all pairs: [runs, points, receiving task, source task]."""
        import psutil

        counts = getattr(self, name)
        shape = self.runs, counts.shape[1], self.tasks, self.tasks
        if (needed := prod(shape) * counts.itemsize) > (free := psutil.virtual_memory().available):
            raise MemoryError(
                f"transfers.{name} holds all pairs of {self.tasks:,} tasks, which takes {needed / 1e9:,.1f} GB, "
                f"and {free / 1e9:,.1f} GB are free; transfers.to_frame() lists only the pairs that have met"
            )
        table, (run, receiver, source) = np.zeros(shape, counts.dtype), self.places()
        table[run, :, receiver, source] = counts
        return table


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Transfers:
    """Who learned from whom: running totals of children. The diagonal counts those bred within the task.

    `made` and `accepted` are built when they are first read. With thousands of tasks, use `to_frame` instead.
    """

    evaluations: np.ndarray
    """[points], per task. With many tasks there are fewer points than in the history."""
    made: np.ndarray
    """[runs, points, receiving task, source task]"""
    accepted: np.ndarray
    """Those of `made` that entered the population."""

    def __init__(self, *, evaluations: np.ndarray, made: np.ndarray, accepted: np.ndarray) -> None:
        vars(self).update(evaluations=evaluations, _counts=PairCounts.from_tables(made, accepted))

    @classmethod
    def _of(cls, evaluations: np.ndarray, counts: PairCounts) -> Self:
        transfers = cls.__new__(cls)
        vars(transfers).update(evaluations=evaluations, _counts=counts)
        return transfers

    @property
    def _by_pair(self) -> PairCounts:
        return vars(self)["_counts"]

    def to_frame(self, point: int = -1) -> "pd.DataFrame":
        """The totals at `evaluations[point]`, with a row for each pair of tasks that has a transfer in a run.

        The columns are `run`, `task` (the receiver), `source`, `made` and `accepted`.
        """
        import pandas as pd

        counts = self._by_pair
        columns = [*counts.places(), counts.made[:, point], counts.accepted[:, point]]
        table = pd.DataFrame(dict(zip(("run", "task", "source", "made", "accepted"), columns, strict=True)))
        return table[table["made"] > 0].reset_index(drop=True)

    def _build(self, name: str) -> Any:
        if name not in ("made", "accepted"):
            raise AttributeError(f"'Transfers' object has no attribute {name!r}")
        return vars(self).setdefault(name, self._by_pair.table(name))

    if not TYPE_CHECKING:  # a type checker that saw this would accept any misspelt name
        __getattr__ = _build

    def __repr__(self) -> str:
        counts = self._by_pair
        return f"Transfers(runs={counts.runs}, points={len(self.evaluations)}, tasks={counts.tasks})"
