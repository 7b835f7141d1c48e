"""What is done with every child in every step: scale it, note its costs, and count it."""

import torch

from composer.kernels.indexing import count_by, true_indices
from composer.kernels.routes import has_loop
from composer.kernels.shapes import Genes, Objectives, PerGene, PerObjective, RowIndex, RowMask


@has_loop
def rows_by_task(group: RowIndex, tasks: int) -> RowIndex:
    """The rows in stable order of their groups' tasks."""
    return (group % tasks).argsort(stable=True)


@has_loop
def place_in_box(x: Genes, rows: RowIndex, group: RowIndex, lower: PerGene, upper: PerGene) -> Genes:
    """The given rows of the unit cube, moved into their groups' bounds. The walls map exactly."""
    group = group.index_select(0, rows)
    return lower.index_select(0, group).lerp_(upper.index_select(0, group), x.index_select(0, rows))


@has_loop
def lower_ideal(ideal: PerObjective, f: Objectives, group: RowIndex) -> PerObjective:
    return ideal.scatter_reduce(0, group.unsqueeze(1).expand_as(f), f, "amin")


@has_loop
def transfer_codes(group: RowIndex, source: RowIndex, accepted: RowMask, rows: RowIndex, tasks: int) -> RowIndex:
    """For each of the `rows` one number that holds its group, its source task, and last whether it was accepted."""
    return ((group * tasks + source % tasks) * 2 + accepted).index_select(0, rows)


@has_loop
def codes_without_child(group: RowIndex, source: RowIndex, paid_for: RowIndex, tasks: int, runs: int) -> RowIndex:
    """The `transfer_codes` of accepted transfers that made no child, in the runs of the groups `paid_for`."""
    paying = count_by(paid_for // tasks, runs) > 0
    counted = true_indices(paying.index_select(0, group // tasks))
    return transfer_codes(group, source, torch.ones_like(group, dtype=torch.bool), counted, tasks)
