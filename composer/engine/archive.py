"""The best points that a search has seen, kept apart from the population. They take no part in the search."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import torch
from torch import Tensor

from composer.engine.roles import ReturnsArchive
from composer.engine.space import Space
from composer.engine.state import State
from composer.kernels import costs
from composer.kernels.indexing import concatenate, lookup
from composer.kernels.shapes import GroupCounts, GroupObjectives, PlaceIndex, PlaceMask, RowIndex
from composer.kernels.survival import best_points, costs_by_group, kept_first, kept_rows

Points = dict[str, Tensor]
"""Tensors with one row for each point. `group` and `cost` decide what is kept, and the others go along."""


@dataclass(eq=False)
class Archive:
    """For each group its best point, or with several objectives up to `pop_size` points that none dominates.

    Sorting after every step would cost more than a small step does, so new points wait until there are as many of
    them as a population holds. When the front is too large, its most crowded points go, unless a `keeper` decides.
    """

    space: Space
    batches: list[Points] = field(default_factory=list)
    """The points kept so far, and then each step's since."""
    keeper: ReturnsArchive | None = None

    def add(self, points: Points, state: State | None) -> None:
        """Offer the points that were bred from `state`, which is None for the first population."""
        self.batches.append(points)
        if sum(batch["group"].shape[0] for batch in self.batches[1:]) < self.space.groups * self.space.pop_size:
            return
        if self.keeper is None or state is None:
            self.batches = [self.best()]
        else:
            points = _joined(self.batches)
            table, kept = self._choose(points, state, self.space.pop_size)
            self.batches = [take_points(points, kept_rows(table, kept))]

    def filled_up(
        self, members: Points, state: State, names: Iterable[str] | None = None
    ) -> tuple[Points, GroupCounts]:
        """What the keeper takes of the `members` and the archive, and then other members, for all places of `state`.

        Returns the points in order of group, and how many of each group's count. `names` may limit their tables.
        """
        points = _joined([members, *self.batches], names)
        table, kept = self._choose(points, state, state.places)
        rows, size = kept_first(table, kept, state.size, state.places)
        return take_points(points, rows), size

    def _choose(self, points: Points, state: State, size: int) -> tuple[PlaceIndex, PlaceMask]:
        """Each group's rows of `points`, and which of them the keeper keeps."""
        assert self.keeper is not None
        table, cost = self._by_group(points)
        return table, self.keeper.keep(state, cost, size)

    def best(self) -> Points:
        """The best points in order of group. Every group has at least one, which may be infeasible or failed."""
        points = _joined(self.batches)
        return take_points(points, best_points(*self._by_group(points), self.space.pop_size))

    def _by_group(self, points: Points) -> tuple[PlaceIndex, GroupObjectives]:
        return costs_by_group(points["cost"], points["group"], self.space.groups, costs.empty(self.space.dtype))


def take_points(points: Points, rows: RowIndex) -> Points:
    return {name: lookup(table, rows) for name, table in points.items()}


def widened(table: Tensor, columns: int, fill: float) -> Tensor:
    """A table with further columns of `fill` on its right, if it has fewer than `columns`."""
    missing = columns - table.shape[1]
    return table if missing <= 0 else torch.cat([table, table.new_full((len(table), missing), fill)], 1)


def _joined(batches: list[Points], names: Iterable[str] | None = None) -> Points:
    """The rows of all batches in order. Columns that a batch lacks had not been told by then, and are NaN."""

    def column(name: str) -> Tensor:
        if name not in ("g", "h"):  # only the constraints can grow in number
            return concatenate([batch[name] for batch in batches])
        tables = [batch[name] if name in batch else batch["cost"][:, :0] for batch in batches]
        columns = max(table.shape[1] for table in tables)
        return concatenate([widened(table, columns, torch.nan) for table in tables])

    return {name: column(name) for name in names or batches[0] | batches[-1]}
