"""The count of evaluations. It lives on the host, so the loop can ask whether it is done without waiting."""

import numpy as np
import torch
from numpy.typing import NDArray

from composer.engine.space import Space
from composer.kernels.bookkeeping import rows_by_task
from composer.kernels.indexing import count_by, true_indices, turn_within
from composer.kernels.routes import to_host
from composer.kernels.shapes import RowIndex, RowMask

Counts = NDArray[np.int64]


class Budget:
    """Each run may spend `per_task` evaluations times the number of tasks, split between them in any way."""

    def __init__(self, space: Space, per_task: int) -> None:
        self.space = space
        self.total = per_task * space.tasks
        self.spent: Counts = np.zeros((space.runs, space.tasks), dtype=np.int64)
        self.pay(self.spent)

    def pay(self, counts: Counts) -> None:
        self.spent = self.spent + counts
        self.by_run: list[int] = np.add.reduce(self.spent, 1).tolist()
        """What each run has spent. A few numbers are quicker to work with in a list than in an array."""
        self.least_left, self.most_left = self.total - max(self.by_run), self.total - min(self.by_run)

    @property
    def left(self) -> Counts:
        return self.total - np.array(self.by_run)

    @property
    def progress(self) -> float:
        return 1 - self.least_left / self.total

    def afford(self, group: RowIndex, wanted: RowMask | None = None) -> tuple[RowIndex, Counts, int]:
        """The rows that can be paid for, sorted by task; their count by run and task; the most rows of any group.

        Rows that are not `wanted` are never paid for.
        """
        if wanted is not None and not wanted.all():
            rows = true_indices(wanted)
            paid, counts, _ = self.afford(group.index_select(0, rows))
            return rows.index_select(0, paid), counts, int(self._count(group).max())
        space = self.space
        counts = self._count(group)
        most = counts.item(counts.argmax())
        if most * space.tasks <= self.least_left:
            return rows_by_task(group, space.tasks), counts, most

        # The tasks of a run take turns, so that the last step favours none of them.
        queue = torch.add(space.task.index_select(0, group), turn_within(group, space.groups), alpha=space.tasks)
        queue = queue.argsort(stable=True)
        run = space.run.index_select(0, group.index_select(0, queue))
        left = torch.from_numpy(self.left).to(space.device)
        paid = queue.index_select(0, true_indices(turn_within(run, space.runs) < left.index_select(0, run)))
        group = group.index_select(0, paid)
        return paid.index_select(0, rows_by_task(group, space.tasks)), self._count(group), most

    def _count(self, group: RowIndex) -> Counts:
        return to_host(count_by(group, self.space.groups)).reshape(self.spent.shape)
