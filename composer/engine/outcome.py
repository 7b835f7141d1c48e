"""What came of a step: the one currency from which every adaptive component learns."""

from dataclasses import dataclass

import torch
from jaxtyping import Float
from torch import Tensor

from composer.engine.derived import derived
from composer.engine.state import State
from composer.kernels.indexing import indices, lookup, take_from_both
from composer.kernels.shapes import (
    Genes,
    GroupCounts,
    Objectives,
    PlaceIndex,
    PlaceMask,
    PlaceValues,
    RowIndex,
    RowMask,
    RowValues,
)
from composer.kernels.survival import placed_children


@dataclass(kw_only=True, eq=False)
class Children:
    """The evaluated children, one for each row of the brood."""

    x: Genes
    f: Objectives
    """Costs, as in `State.f`."""
    most: int
    """The largest number of rows that any group has."""
    objectives: Objectives | None = None
    """The objectives as they were told, of infeasible children too; NaN for a child that was not evaluated."""
    inequalities: Float[Tensor, "rows constraints"] | None = None
    """Each constraint value g, which is met where g <= 0. Columns that a task lacks are 0. None if no task has any."""
    equalities: Float[Tensor, "rows constraints"] | None = None
    """Each equality's value h with its sign, in the same form."""


@dataclass(kw_only=True, eq=False)
class Survivors:
    """A selection's verdict."""

    origin: PlaceIndex
    """Who stands at each place now: a member's index, or the number of all members plus a child's row."""
    gain: RowValues
    """Each child's relative improvement by the selection's own measure, from 0 to 1."""
    living: GroupCounts | None = None
    """How many of each group's first places are filled, if not all."""
    improvement: PlaceValues | None = None
    """How much each place improved, if that is not the gain of the child that took it."""
    in_place: bool = False
    """A promise that no member changes place, so that the children can simply be written over the losers."""
    best_first: bool = False
    """A promise that each group's places are in order of merit, by the selection's own measure."""

    @derived
    def flat_origin(self) -> RowIndex:
        """`origin` with one row for each member."""
        return self.origin.flatten()


class Outcome:
    """The fate of the children that a component handled, in the order in which it handled them."""

    def __init__(
        self, before: State, parents: RowIndex, children: Children, survivors: Survivors, rows: RowIndex | None = None
    ) -> None:
        self.before = before
        """The state in which the children were bred. A brood's parents and mates are its members.

        Its genes may have been overwritten since; its costs have not.
        """
        self._parents, self._children, self._survivors, self._rows = parents, children, survivors, rows
        self._members = before.members.shape[0]
        self._whole: Outcome | None = None

    def take(self, rows: RowIndex) -> "Outcome":
        among_all = rows if self._rows is None else lookup(self._rows, rows)
        part = object.__new__(Outcome)
        part.before, part._parents, part._children = self.before, self._parents, self._children
        part._survivors, part._members, part._rows = self._survivors, self._members, among_all
        part._whole = self._whole or self
        return part

    @derived
    def accepted(self) -> RowMask:
        """Whether each child joined the population."""
        if self._whole is not None:
            return self._mine(self._whole.accepted)
        origin = self._origin if self._survivors.living is None else self._origin * self._alive
        return self._mine(placed_children(origin, self._members, self._parents.shape[0]))

    def _verdicts(self) -> tuple[RowMask, RowValues, RowIndex | None]:
        """`accepted` and `gain` of all children of the step, and which of their rows these are; None if all."""
        return (self._whole or self).accepted, self._survivors.gain, self._rows

    @property
    def gain(self) -> RowValues:
        return self._mine(self._survivors.gain)

    @property
    def x(self) -> Genes:
        return self._mine(self._children.x)

    @property
    def f(self) -> Objectives:
        return self._mine(self._children.f)

    @property
    def objectives(self) -> Objectives:
        """The objectives as they were told, whether or not the child is feasible."""
        return self.f if self._children.objectives is None else self._mine(self._children.objectives)

    @property
    def inequalities(self) -> Tensor | None:
        return None if self._children.inequalities is None else self._mine(self._children.inequalities)

    @property
    def equalities(self) -> Tensor | None:
        return None if self._children.equalities is None else self._mine(self._children.equalities)

    @derived
    def newborn(self) -> PlaceMask:
        """The places that a child has just taken."""
        return (self._origin >= self._members) & self._alive

    @derived
    def winner(self) -> PlaceIndex:
        """For each place the row, among these, of the child that took it, or -1."""
        nobody = self._parents.new_full((self._members,), -1)
        return self.carry(nobody, indices(self.accepted.shape[0], nobody)).view_as(self._origin).where(self._alive, -1)

    @derived
    def ancestor(self) -> RowIndex:
        """For each member now, the member of `before` that it was, or that is its parent."""
        return self.carry(indices(self._members, self._parents))

    @derived
    def improvement(self) -> PlaceValues:
        if self._survivors.improvement is not None:
            return self._survivors.improvement
        gain = self._survivors.gain
        return lookup(torch.cat([gain.new_zeros(self._members), gain]), self._origin) * self._alive

    def at_children(self, values: Tensor, rejected: float) -> Tensor:
        """For each child the value at the place that it took, or `rejected`."""
        by_row = values.new_full((self.accepted.shape[0] + 1,), rejected)
        return by_row.scatter_(0, self.winner.flatten() + 1, values.flatten())[1:]

    def carry(self, trait: Tensor, of_children: Tensor | None = None) -> Tensor:
        """Move a value for each member through the selection. A child has its parent's, unless given its own."""
        inherited = lookup(trait, self._parents)
        if of_children is not None:
            inherited = of_children if self._rows is None else inherited.index_copy_(0, self._rows, of_children)
        return take_from_both(trait, inherited, self._survivors.flat_origin)

    @property
    def _origin(self) -> PlaceIndex:
        return self._survivors.origin

    @derived
    def _alive(self) -> Tensor:
        living = self._survivors.living
        if living is None:
            return self._origin.new_ones((), dtype=torch.bool)
        return indices(self._origin.shape[1], living) < living.unsqueeze(1)

    def _mine(self, values: Tensor) -> Tensor:
        return values if self._rows is None else lookup(values, self._rows)
