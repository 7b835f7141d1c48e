"""What came of a step: the evaluated children, the survivors, and what the components learn from."""

from dataclasses import dataclass
from typing import Any

import torch
from jaxtyping import Float
from torch import Tensor

from composer.engine.derived import derived
from composer.engine.state import State
from composer.kernels.indexing import flat_rows, indices, lookup, take_from_both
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
    """The evaluated children of a step, in the order of the rows of its `Brood`."""

    x: Genes
    """Their genes in the unit cube, as `[rows, genes]`."""
    f: Objectives
    """Their costs, as `[rows, objectives]`. Like `State.f`, they are huge for an infeasible child."""
    most: int
    """The largest number of children that any group has."""
    objectives: Objectives | None = None
    """The objectives as they were returned, feasible or not, as `[rows, objectives]`. NaN was not evaluated."""
    inequalities: Float[Tensor, "rows constraints"] | None = None
    """Each inequality g <= 0, as `[rows, constraints]`, padded with 0. It is None if no task has any."""
    equalities: Float[Tensor, "rows constraints"] | None = None
    """Each equality's value h with its sign, in the same form."""

    def _with_costs(self, f: Objectives) -> "Children":
        fields: dict[str, Any] = self.__dict__ | {"f": f}  # several times quicker than `dataclasses.replace`
        return Children(**fields)


@dataclass(kw_only=True, eq=False)
class Survivors:
    """What a selection returns: who stands at each place of the next population, and how good the children were."""

    origin: PlaceIndex
    """Who stands at each place, as `[groups, size]`: a member's number, or `len(state.members)` plus a child's row."""
    gain: RowValues
    """Each child's relative improvement by the selection's own measure, from 0 to 1, as `[rows]`."""
    living: GroupCounts | None = None
    """How many of each group's first places are filled, as `[groups]`, or None if all are."""
    improvement: PlaceValues | None = None
    """How much each place improved, as `[groups, size]`, if that is not the gain of the child that took it."""
    in_place: bool = False
    """A promise that no member changes place, so that the children can simply be written over the losers."""
    best_first: bool = False
    """A promise that each group's places are in order of merit, by the selection's own measure."""

    @derived
    def flat_origin(self) -> RowIndex:
        """`origin` with one row for each member, as `[groups * size]`."""
        return flat_rows(self.origin)


class Outcome:
    """What became of the children that a component handled, in the order of the brood that `observe` gets with it.

    The engine makes it. Below, `rows` is the number of these children, and `places` is that of the new state.
    """

    def __init__(
        self, before: State, parents: RowIndex, children: Children, survivors: Survivors, rows: RowIndex | None = None
    ) -> None:
        self.before = before
        """The state in which the children were bred. A brood's parents and mates are its members.

        Its genes may have been overwritten since; its costs have not.
        """
        self._parents, self._children, self._survivors, self._rows = parents, children, survivors, rows
        self._members = before.space.groups * before.places
        self._whole: Outcome | None = None

    def take(self, rows: RowIndex) -> "Outcome":
        """Return the outcome of some of these children.

        Args:
            rows: their row numbers among these, as `[n]`.
        """
        among_all = rows if self._rows is None else lookup(self._rows, rows)
        part = object.__new__(Outcome)
        part.before, part._parents, part._children = self.before, self._parents, self._children
        part._survivors, part._members, part._rows = self._survivors, self._members, among_all
        part._whole = self._whole or self
        return part

    @derived
    def accepted(self) -> RowMask:
        """Whether each child joined the population, as `[rows]`."""
        if self._whole is not None:
            return self._mine(self._whole.accepted)
        origin = self._origin if self._survivors.living is None else self._origin * self._alive
        return self._mine(placed_children(origin, self._members, self._parents.shape[0]))

    def _accepted_and_gain(self) -> tuple[RowMask, RowValues, RowIndex | None]:
        """`accepted` and `gain` of all children of the step, and which of their rows these are; None if all."""
        return (self._whole or self).accepted, self._survivors.gain, self._rows

    @property
    def gain(self) -> RowValues:
        """Each child's relative improvement by the selection's own measure, from 0 to 1, as `[rows]`."""
        return self._mine(self._survivors.gain)

    @property
    def x(self) -> Genes:
        """The children's genes, as `[rows, genes]`."""
        return self._mine(self._children.x)

    @property
    def f(self) -> Objectives:
        """The children's costs, as `[rows, objectives]`. Like `State.f`, they are huge for an infeasible child."""
        return self._mine(self._children.f)

    @property
    def objectives(self) -> Objectives:
        """The objectives as they were returned, feasible or not, as `[rows, objectives]`."""
        return self.f if self._children.objectives is None else self._mine(self._children.objectives)

    @property
    def inequalities(self) -> Tensor | None:
        """Each inequality g <= 0, as `[rows, constraints]`, padded with 0. It is None if no task has any."""
        return None if self._children.inequalities is None else self._mine(self._children.inequalities)

    @property
    def equalities(self) -> Tensor | None:
        """Each equality's value h with its sign, in the same form."""
        return None if self._children.equalities is None else self._mine(self._children.equalities)

    @derived
    def newborn(self) -> PlaceMask:
        """Which places any child of this step has taken, as `[groups, places]`."""
        return (self._origin >= self._members) & self._alive

    @derived
    def winner(self) -> PlaceIndex:
        """The row of the child that took each place, as `[groups, places]`, or -1 if none of these did."""
        nobody = self._parents.new_full((self._members,), -1)
        return self.carry(nobody, indices(self.accepted.shape[0], nobody)).view_as(self._origin).where(self._alive, -1)

    @derived
    def ancestor(self) -> RowIndex:
        """For each new member, the member of `before` that it was or that is its parent, as `[groups * places]`."""
        return self.carry(indices(self._members, self._parents))

    @derived
    def improvement(self) -> PlaceValues:
        """How much each place improved, as `[groups, places]`. By default it is the gain of the child that took it."""
        if self._survivors.improvement is not None:
            return self._survivors.improvement
        gain = self._survivors.gain
        return lookup(torch.cat([gain.new_zeros(self._members), gain]), self._origin) * self._alive

    def at_children(self, values: Tensor, rejected: float) -> Tensor:
        """Return for each child the value at the place that it took, as `[rows]`.

        Args:
            values: a value for each place, as `[groups, places]`.
            rejected: the value for a child that took no place.
        """
        by_row = values.new_full((self.accepted.shape[0] + 1,), rejected)
        return by_row.scatter_(0, self.winner.flatten() + 1, values.flatten())[1:]

    def carry(self, trait: Tensor, of_children: Tensor | None = None) -> Tensor:
        """Move the members' values through the selection, and return them as `[groups * places, ...]`.

        Args:
            trait: a value for each member of `before`, as `[members, ...]`.
            of_children: the children's own values, as `[rows, ...]`. Without them each child has its parent's.
        """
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
