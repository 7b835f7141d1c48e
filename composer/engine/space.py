"""What the tasks declare, laid out with one row for each group."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Generator, Tensor

from composer.engine.coding import Coding
from composer.engine.layout import Declared
from composer.kernels.bookkeeping import place_in_box
from composer.kernels.indexing import other_of_pair
from composer.kernels.sampling import below, below_own_limit, uniform
from composer.kernels.shapes import Genes, RowIndex


class Space:
    """The fixed facts of a search. A group is one task's subpopulation in one run: `run * tasks + task`.

    All groups have the same `genes`, and each task reads `dim` of them. A task without names reads the first ones. With
    named variables they may be any, so find them by `real_genes`, `own_gene` or `random_gene`.

    Attributes:
        dim: [groups], the number of genes that the task reads. A choice has one gene for each option.
        real_genes: [groups, genes], whether the task reads the gene.
        lower, upper: [groups, genes], the interval that is linear in the gene. That is a real's bounds or their
            logarithms, an integer's bounds widened by a half, and 0 to 1 for any other gene.
        cell: [groups, genes], the width of one value of an integer in the unit cube, and 0 for any other gene.
        features: [groups, k] as the tasks declare them, or None.
        tolerance: [groups], how far from 0 an equality may be.
        zeros, ones: [groups, objectives], the origin and the scale of costs that need neither.
    """

    def __init__(
        self,
        tasks: Sequence[Declared],
        *,
        runs: int,
        pop_size: int,
        device: torch.device,
        dtype: torch.dtype,
        seed: int = 0,
    ) -> None:
        self.runs, self.tasks, self.groups = runs, len(tasks), runs * len(tasks)
        self.pop_size, self.device, self.dtype = pop_size, device, dtype
        self.declared = tasks
        width = max(len(task.lower) for task in tasks)
        lower = np.array([_pad(task.lower, width, 0) for task in tasks])
        upper = np.array([_pad(task.upper, width, 1) for task in tasks])
        self.task_bounds = lower, upper
        self.coding = None
        if any(task.variables is not None for task in tasks):
            self.coding = Coding(tasks, runs=runs, seed=seed, device=device, dtype=dtype)
            real, cell, lower, upper = self.coding.real_genes, self.coding.cell, self.coding.lower, self.coding.upper
        else:
            real, cell = np.arange(width) < np.array([[len(task.lower)] for task in tasks]), np.zeros_like(lower)
        self.task_dims = tuple(real.sum(1).tolist())
        self.group_dims = np.tile(self.task_dims, runs)  # `dim` on the host
        self.task_objectives = tuple(task.n_obj for task in tasks)
        self.genes, self.objectives = real.shape[1], max(self.task_objectives)
        self.all_declare_ideal = all(task.ideal is not None for task in tasks)

        self.group = torch.arange(self.groups, device=device)
        self.run, self.task = self.group // self.tasks, self.group % self.tasks
        self._each_group, self.no_rows = self.group, self.group[:0]
        self.first_of_run = self.group - self.task
        self.dim = self.per_group(self.task_dims, torch.int64)
        self.n_obj = self.per_group(self.task_objectives, torch.int64)
        self.real_genes = self.per_group(real, torch.bool)
        self._task_genes = real
        # Each group's genes in rising order, and then the others. None if that is the order of all genes.
        own = np.argsort(~real, axis=1, kind="stable")
        self._own_genes = None if (own == np.arange(self.genes)).all() else self.per_group(own, torch.int64)
        self.real_objectives = torch.arange(self.objectives, device=device) < self.n_obj.unsqueeze(1)
        self.declares_ideal = self.per_group([task.ideal is not None for task in tasks], torch.bool)

        self.lower, self.upper, self.cell = self.per_group(lower), self.per_group(upper), self.per_group(cell)
        self.tolerance = self.per_group([task.tolerance for task in tasks])
        self.features = None if tasks[0].features is None else self.per_group([task.features for task in tasks])
        ideals = [() if task.ideal is None else task.ideal for task in tasks]
        self.ideal = self.per_group([_pad(ideal, self.objectives, np.inf) for ideal in ideals])
        self.zeros, self.ones = torch.zeros_like(self.ideal), torch.ones_like(self.ideal)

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
        """The points that the given rows of `x` stand for: a column for each variable, as each task lists them."""
        if self.coding is not None:
            return self.coding.decode(x.index_select(0, rows), group.index_select(0, rows))
        return place_in_box(x, rows, group, self.lower, self.upper)

    def own_gene(self, group: RowIndex, turn: Tensor) -> Tensor:
        """The gene at place `turn`[rows, ...] among those that each row's group reads, counted from 0."""
        if self._own_genes is None:
            return turn
        return self._own_genes.take(torch.add(turn, group.view(-1, *[1] * (turn.ndim - 1)), alpha=self.genes))

    def random_gene(self, group: RowIndex, random: Generator) -> RowIndex:
        """For each row one of the genes that its group reads, uniformly."""
        return self.own_gene(group, below_own_limit(uniform(random, group.shape[0]), self.dim, group))

    def same_or_own_gene(self, group: RowIndex, gene: RowIndex) -> RowIndex:
        """Each row's gene if its group reads it, and else one that it does read."""
        is_read = self.real_genes.take(torch.add(gene, group, alpha=self.genes))
        return gene.where(is_read, self.own_gene(group, gene % self.dim.index_select(0, group)))

    @cached_property
    def overlaps(self) -> tuple[list[Tensor], Tensor]:
        """The different sets of genes that two tasks both read, and for [group, task] the number of their set."""
        sets, of_task = np.unique(self._task_genes, axis=0, return_inverse=True)
        shared, of_pair = np.unique((sets[:, None] & sets).reshape(-1, self.genes), axis=0, return_inverse=True)
        table = of_pair.reshape(len(sets), -1)[np.ix_(of_task.ravel(), of_task.ravel())]
        genes = [torch.tensor(np.flatnonzero(each), device=self.device) for each in shared]
        return genes, self.per_group(table, torch.int64)

    def sibling(self, group: RowIndex, task: RowIndex) -> RowIndex:
        """The group of `task` in the same run as `group`."""
        return self.first_of_run.index_select(0, group) + task

    def other_group(self, group: RowIndex, random: Generator) -> RowIndex:
        """Another task of the same run, uniformly; the same task if there is only one."""
        if self.tasks == 1:
            return group
        if self.tasks == 2:
            return other_of_pair(group)
        task = below(self.tasks - 1, random, group.shape[0])
        return self.sibling(group, task.add_(task >= self.task.index_select(0, group)))


def _pad(values: Any, length: int, fill: float) -> NDArray[np.float64]:
    return np.concatenate([np.asarray(values, dtype=np.float64), np.full(length - len(values), fill)])
