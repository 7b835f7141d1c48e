"""What the tasks declare, laid out with one row for each group."""

from collections.abc import Sequence
from typing import Any, Protocol

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Generator, Tensor

from composer.kernels.ledger import place_in_box
from composer.kernels.sampling import below
from composer.kernels.shapes import Genes, RowIndex


class Declared(Protocol):
    """All that a search may know of a task."""

    @property
    def lower(self) -> NDArray[np.float64]: ...
    @property
    def upper(self) -> NDArray[np.float64]: ...
    @property
    def n_obj(self) -> int: ...
    @property
    def ideal(self) -> NDArray[np.float64] | None: ...


class Space:
    """The fixed facts of a search. A group is one task's subpopulation in one run: `run * tasks + task`."""

    def __init__(
        self, tasks: Sequence[Declared], *, runs: int, pop_size: int, device: torch.device, dtype: torch.dtype
    ) -> None:
        self.runs, self.tasks, self.groups = runs, len(tasks), runs * len(tasks)
        self.pop_size, self.device, self.dtype = pop_size, device, dtype
        self.task_dims = tuple(len(task.lower) for task in tasks)
        self.task_objectives = tuple(task.n_obj for task in tasks)
        self.genes, self.objectives = max(self.task_dims), max(self.task_objectives)
        self.all_declare_ideal = all(task.ideal is not None for task in tasks)

        self.group = torch.arange(self.groups, device=device)
        self.run, self.task = self.group // self.tasks, self.group % self.tasks
        self._each_group = self.group
        self.first_of_run = self.group - self.task
        self.dim = self.per_group(self.task_dims, torch.int64)
        self.n_obj = self.per_group(self.task_objectives, torch.int64)
        self.real_genes = torch.arange(self.genes, device=device) < self.dim.unsqueeze(1)
        self.real_objectives = torch.arange(self.objectives, device=device) < self.n_obj.unsqueeze(1)
        self.declares_ideal = self.per_group([task.ideal is not None for task in tasks], torch.bool)

        lower = np.array([_pad(task.lower, self.genes, 0) for task in tasks])
        upper = np.array([_pad(task.upper, self.genes, 1) for task in tasks])
        self.task_bounds = lower, upper
        self.lower, self.upper = self.per_group(lower), self.per_group(upper)
        ideals = [() if task.ideal is None else task.ideal for task in tasks]
        self.ideal = self.per_group([_pad(ideal, self.objectives, np.inf) for ideal in ideals])

    def per_group(self, per_task: Any, dtype: torch.dtype | None = None) -> Tensor:
        """Values given for each task, repeated for each run."""
        values = torch.tensor(np.asarray(per_task), dtype=dtype or self.dtype, device=self.device)
        return values.index_select(0, self.task)

    def each_group(self, times: int) -> RowIndex:
        """Every group's number `times` times in a row. The last answer is kept, since most steps ask the same."""
        if self._each_group.shape[0] != times * self.groups:
            self._each_group = self.group.unsqueeze(1).expand(-1, times).flatten()
        return self._each_group

    def to_own_units(self, x: Genes, group: RowIndex, rows: RowIndex) -> Genes:
        """The given rows of `x`, each within the bounds of its group."""
        return place_in_box(x, rows, group, self.lower, self.upper)

    def sibling(self, group: RowIndex, task: RowIndex) -> RowIndex:
        """The group of `task` in the same run as `group`."""
        return self.first_of_run.index_select(0, group) + task

    def other_group(self, group: RowIndex, random: Generator) -> RowIndex:
        """Another task of the same run, uniformly; the same task if there is only one."""
        if self.tasks == 1:
            return group
        if self.tasks == 2:
            return group ^ 1
        task = below(self.tasks - 1, random, group.shape[0])
        return self.sibling(group, task.add_(task >= self.task.index_select(0, group)))


def _pad(values: Any, length: int, fill: float) -> NDArray[np.float64]:
    return np.concatenate([np.asarray(values, dtype=np.float64), np.full(length - len(values), fill)])
