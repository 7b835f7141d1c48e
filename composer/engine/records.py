"""What a search keeps for its results, and no component reads: the values as told, the best points, the transfers."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor

from composer.engine.archive import Archive, Points, widened
from composer.engine.brood import Brood
from composer.engine.budget import Counts
from composer.engine.outcome import Survivors
from composer.engine.roles import ReturnsArchive
from composer.engine.space import Space
from composer.engine.state import State
from composer.engine.tally import Tally
from composer.kernels import costs
from composer.kernels.bookkeeping import codes_without_child, transfer_codes
from composer.kernels.indexing import (
    count_by,
    flat_rows,
    indices,
    lookup,
    padded,
    tabulate,
    take_from_both,
    take_in_place,
)
from composer.kernels.routes import to_host
from composer.kernels.shapes import Genes, GroupCounts, Objectives, RowIndex, RowMask, RowValues


class Solutions(NamedTuple):
    """Arrays by run, task and place. The first `size[run, task]` places hold members."""

    x: NDArray[np.float64]
    f: NDArray[np.float64]
    violation: NDArray[np.float64]
    size: Counts
    g: NDArray[np.float64]
    """The value of each inequality. Columns that a task lacks are 0, and there are none without constraints."""
    h: NDArray[np.float64]
    """The value of each equality, with its sign."""


class Records:
    def __init__(self, space: Space, *, keep_best: bool, keeper: ReturnsArchive | None) -> None:
        self.space = space
        self.members: Points = {"told": space.ideal.new_empty(0, space.objectives + 1)}
        """Each member's objectives and violation as `told`, and its constraints `g` and `h` once there are any."""
        self._archive = Archive(space, keeper=keeper) if keep_best or keeper else None
        self.tally = Tally()

    def receive(
        self, f: Objectives, violation: RowValues | None, g: Tensor | None, h: Tensor | None, paid: RowIndex, rows: int
    ) -> tuple[Objectives, Points]:
        """From the values of the `paid` rows, the costs of all `rows` and their values in the form of `members`."""
        like = self.members["told"]
        violation = None if violation is None else violation.detach().to(like)
        cost, told = costs.receive(f if _fits(f, like) else f.detach().to(like), violation, paid, rows)
        tables = {"told": told}
        for name, values in (("g", g), ("h", h)):
            # A step may lack the task with the most constraints, so a table is as wide as any told before.
            columns = self.members[name].shape[1] if name in self.members else 0
            if columns or (values is not None and values.shape[1]):
                values = widened(like.new_zeros(len(f), 0) if values is None else values.detach().to(like), columns, 0)
                tables[name] = values.new_full((rows, values.shape[1]), torch.nan).index_copy_(0, paid, values)
        return cost, tables

    def note(self, state: State | None, group: RowIndex, x: Genes, cost: Objectives, told: Points) -> None:
        """Offer a step's points to the archive, which keeps these tensors and not copies."""
        if self._archive is not None:
            self._archive.add({"group": group, "cost": cost, "x": x, **told}, state)

    def carry(self, told: Points, survivors: Survivors) -> None:
        """Follow a selection among the members and the children whose values were `told`."""
        take, before = take_in_place if survivors.in_place else take_from_both, self.members
        self.members = {}
        for name, table in told.items():
            members = before[name] if name in before else before["told"][:, :0]
            self.members[name] = take(widened(members, table.shape[1], torch.nan), table, survivors.flat_origin)

    def count(
        self, brood: Brood, accepted: RowMask, paid: RowIndex, without_child: Sequence[tuple[RowIndex, RowIndex]]
    ) -> None:
        """Count the paid children by their source, and the transfers that made no child in runs that still pay."""
        runs, tasks = self.space.runs, self.space.tasks
        self.tally.add(transfer_codes(brood.group, brood.source, accepted, paid, tasks))
        for group, source in without_child:
            self.tally.add(codes_without_child(group, source, lookup(brood.group, paid), tasks, runs))

    def objectives(self, state: State) -> tuple[NDArray[np.float64], NDArray[np.bool_]]:
        points, _ = self._returned(state, ("group", "cost", "told"))
        cost, told = self._by_task(points["cost"]), self._by_task(points["told"])
        return told[..., :-1].astype(np.float64), cost[..., 0] < costs.infeasible(self.space.dtype)

    def solutions(self, state: State) -> Solutions:
        return self._solutions(*self._returned(state))

    def best(self, state: State) -> Solutions:
        space = self.space
        points = Archive(space, [*(self._archive.batches if self._archive else ()), self._members_of(state)]).best()
        group = points.pop("group")
        table = tabulate(group, space.groups).flatten()
        # Unused places hold NaN, but for genes, which must be able to pass through the decoding.
        points = {name: lookup(padded(rows, 0 if name == "x" else torch.nan), table) for name, rows in points.items()}
        return self._solutions(points, count_by(group, space.groups))

    def transfers(self) -> tuple[Counts, Counts]:
        pairs, *counts = self.tally.totals()
        tables = np.zeros((2, self.space.runs, self.space.tasks, self.space.tasks), np.int64)
        tables.reshape(2, -1)[:, pairs] = counts
        return tables[0], tables[1]

    def state_dict(self) -> dict[str, Any]:
        constraints = {name: table for name, table in self.members.items() if name != "told"}
        archive = self._archive and self._archive.batches
        transfers = self.tally.state_dict()
        return {"told": self.members["told"], "constraints": constraints, "transfers": transfers, "archive": archive}

    def load_state_dict(self, saved: dict[str, Any], state: State | None) -> None:
        """Carry on from `state_dict`, beside the restored `state`."""
        self.members = {"told": saved["told"], **saved["constraints"]}
        self.tally.load_state_dict(saved["transfers"])
        if self._archive is not None:
            self._archive.batches = saved["archive"] or []
            # The first format kept no archive. It must hold a point of every group, also of one that gets no child.
            if state is not None and not self._archive.batches:
                self._archive.batches = [{name: table.clone() for name, table in self._members_of(state).items()}]

    def _members_of(self, state: State) -> Points:
        group = self.space.each_group(state.places)
        return {"group": group, "cost": flat_rows(state.f), "x": state.members, **self.members}

    def _returned(self, state: State, names: Sequence[str] | None = None) -> tuple[Points, GroupCounts]:
        """The points that stand for the population in a result, and how many of each group's count."""
        if self._archive is None or self._archive.keeper is None:
            return self._members_of(state), state.size
        return self._archive.filled_up(self._members_of(state), state, names)

    def _solutions(self, points: Points, size: Tensor) -> Solutions:
        """From points in order of group, equally many for each, of which the first `size` count."""
        space = self.space
        group = space.each_group(len(points["x"]) // space.groups)
        x = self._by_task(space.to_own_units(points["x"], group, indices(len(group), group)).double())
        lower, upper = (bound[:, None] for bound in space.task_bounds)
        told = self._by_task(points["told"].double())
        g, h = (self._by_task(points[name].double()) if name in points else told[..., :0] for name in "gh")
        sizes = size.cpu().numpy().reshape(space.runs, space.tasks).copy()
        return Solutions(x.clip(lower, upper), told[..., :-1], told[..., -1], sizes, g, h)

    def _by_task(self, values: Tensor) -> NDArray[Any]:
        return to_host(values).reshape(self.space.runs, self.space.tasks, -1, *values.shape[1:]).copy()


def _fits(values: Tensor, like: Tensor) -> bool:
    return values.dtype is like.dtype and values.device == like.device and not values.requires_grad
