"""Evaluated samples that wait until their group has a whole generation."""

from typing import NamedTuple

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor

from composer import Outcome
from composer.engine import Component
from composer.kernels import costs
from composer.kernels.indexing import concatenate, count_by, lookup, padded, tabulate, true_indices
from composer.kernels.routes import to_host
from composer.kernels.shapes import Genes, RowIndex, RowMask

LARGEST = 1e100


class Generation(NamedTuple):
    """The samples of the groups that have enough, as tables [groups, samples, ...] in which gaps are not `valid`."""

    groups: RowIndex | None
    """Their numbers, or None if they are all groups."""
    z: Tensor
    foreign: Tensor
    """Whether a sample is not as the distribution drew it: a transfer, or one that was mutated."""
    cost: Tensor
    values: Tensor | None = None
    """With constraints: the objectives, the inequalities and the equalities side by side, and 0 if not `valid`."""
    valid: Tensor | None = None
    """With constraints: whether the sample was evaluated and gave finite values."""


class Samples(Component):
    """A strategy may get fewer rows in a step than a generation needs, and learns once it has collected enough."""

    def __init__(self, groups: int) -> None:
        self.rows: dict[str, Tensor] = {}
        self.own: NDArray[np.int64] = np.zeros(groups, np.int64)
        self.total: NDArray[np.int64] = np.zeros(groups, np.int64)
        self.inequalities = self.equalities = 0

    def add(self, group: RowIndex, z: Genes, foreign: RowMask, outcome: Outcome, *, own: bool) -> None:
        """Collect the rows of `outcome`. They are the strategy's `own` unless the transfer made them."""
        rows = {"group": group, "z": z, "foreign": foreign, "cost": outcome.f}
        constraints = outcome.inequalities, outcome.equalities
        if any(table is not None for table in constraints):
            values = torch.cat([outcome.objectives, *(table for table in constraints if table is not None)], 1).double()
            valid = values.isfinite().all(1)
            rows |= {"values": values.clamp(-LARGEST, LARGEST).where(valid.unsqueeze(1), 0), "valid": valid}
        widths = [0 if table is None else table.shape[1] for table in constraints]
        if widths != [self.inequalities, self.equalities]:  # an Optimizer may be told further constraints at any time
            self.inequalities, self.equalities = widths
            self.rows, self.own, self.total = {}, 0 * self.own, 0 * self.total

        self.rows = {name: concatenate([self.rows[name], new]) for name, new in rows.items()} if self.rows else rows
        counts = to_host(count_by(group, len(self.total)))
        self.own, self.total = self.own + own * counts, self.total + counts

    def pop(self, complete: NDArray[np.bool_]) -> Generation:
        """Remove the samples of these groups, and return them."""
        rows, width = dict(self.rows), int(self.total[complete].max())
        group = rows.pop("group")
        table = tabulate(group, len(self.total), int(self.total.max()))
        groups = None if complete.all() else torch.from_numpy(np.flatnonzero(complete)).to(group.device)
        if groups is not None:
            table = table.index_select(0, groups)[:, :width]
        if (self.total[complete] < width).any():
            gaps = {"cost": costs.empty(rows["cost"].dtype), "foreign": True}
            rows = {name: padded(values, gaps.get(name, 0)) for name, values in rows.items()}
        self.drop(complete)
        return Generation(groups, **{name: lookup(values, table) for name, values in rows.items()})

    def drop(self, groups: NDArray[np.bool_]) -> None:
        """Forget the samples of these groups."""
        self.own, self.total = self.own * ~groups, self.total * ~groups
        if self.total.any():
            stays = torch.from_numpy(~groups).to(self.rows["group"].device)
            kept = true_indices(lookup(stays, self.rows["group"]))
            self.rows = {name: values.index_select(0, kept) for name, values in self.rows.items()}
        else:
            self.rows = {}
