"""The populations at one moment, and what several components want to know about them."""

from dataclasses import dataclass, field
from operator import itemgetter
from typing import Any

import torch
from torch import Generator, Tensor

from composer.engine.derived import derived
from composer.engine.space import Space
from composer.kernels import costs
from composer.kernels.dominance import crowding_distance, fitness_order, nondominated
from composer.kernels.indexing import as_weight, filled_like, first_members, flat_rows, indices, members_at
from composer.kernels.penalties import GAP, above_ceiling, ceiling_of, worst_before_gap
from composer.kernels.sampling import below, categorical
from composer.kernels.shapes import (
    Genes,
    GroupCounts,
    GroupGenes,
    GroupObjectives,
    PerGene,
    PerObjective,
    PlaceIndex,
    PlaceMask,
    PlaceValues,
    RowIndex,
)


@dataclass(kw_only=True, eq=False)
class State:
    """The populations of all tasks and runs at one moment, with statistics of them.

    A *group* is one task's population in one run, and has the number `run * tasks + task`. A *place* is a position
    within a group, and the *member* there has the number `group * places + place`. Read the state, and never write to
    it. Each statistic is computed when it is first read. Methods that take `random` draw from that generator.
    """

    space: Space
    """The fixed facts of the search, such as the numbers of `runs`, `tasks`, `groups`, `genes` and `objectives`."""
    x: GroupGenes
    """The genes in the unit cube, as `[groups, places, genes]`. Later steps write over them, so copy what you keep."""
    f: GroupObjectives
    """The costs to minimise, as `[groups, places, objectives]`.

    A feasible member's costs are its objectives. Any other has huge costs that rise with its violation.
    """
    living: GroupCounts | None = None
    """How many of each group's first places hold a member, as `[groups]`, or None if all do."""
    ideal: PerObjective
    """The ideal point, as `[groups, objectives]`.

    It has the least costs seen at points without a penalty, or the declared value where that is lower.
    """
    fence: PerObjective | None = None
    """The level up to which no cost is taken for a penalty, as `[groups, objectives]`. Infinity or None is unknown."""
    step: int = 0
    """The number of finished steps."""
    progress: float = 0.0
    """The share of the budget that the foremost run has spent."""
    best_first: bool = False
    """Whether the selection has left each group's members in order of merit."""
    transfer_enabled: bool = True
    """False in the control in which nothing passes between tasks."""
    own_source: bool = False
    """True in the control in which the transfer still makes children, but from their own task."""
    traits: dict[str, Tensor] = field(default_factory=dict)
    """Named values that travel with the members, each as `[members, ...]`. Their owner may renew them in `observe`."""
    shared: dict[str, Any] = field(default_factory=dict)
    """What a component offers to the slots that come after it in this step, such as a strategy's distribution."""
    transfers_without_child: list[tuple[RowIndex, RowIndex]] = field(default_factory=list)
    """Receiving groups and their sources, which a component adds when it observes a step. They count as accepted."""

    @property
    def may_transfer(self) -> bool:
        """Whether anything may pass between tasks. A component that passes more than children must ask this itself."""
        return self.transfer_enabled and not self.own_source and self.space.tasks > 1

    def replace(self, **changes: Any) -> "State":
        """Return a state with other values in some fields, whose statistics are yet to be computed.

        Args:
            **changes: the new values by field.
        """
        changed = object.__new__(State)
        changed.__dict__ = dict(zip(_FIELDS, _values_of(self.__dict__), strict=True), **changes)
        return changed

    @derived
    def places(self) -> int:
        """The number of places in each group. It starts as `pop_size`, and falls if the population shrinks."""
        return self.x.shape[1]

    @derived
    def members(self) -> Genes:
        """The genes of all members, as `[groups * places, genes]`."""
        return flat_rows(self.x)

    @derived
    def size(self) -> GroupCounts:
        """The number of members in each group, as `[groups]`."""
        return filled_like(self.space.group, self.places) if self.living is None else self.living

    @derived
    def alive(self) -> PlaceMask:
        """Which places hold a member, as `[groups, places]`."""
        return indices(self.places, self.x) < self.size.unsqueeze(1)

    @derived
    def feasible(self) -> PlaceMask:
        """Which members meet all constraints and have finite objectives, as `[groups, places]`."""
        return self.f[..., 0] < costs.infeasible(self.f.dtype)

    @derived
    def first_front(self) -> PlaceMask:
        """Which members no other of their group dominates, as `[groups, places]`."""
        return nondominated(self.f)

    @derived
    def order(self) -> PlaceIndex:
        """The places from best to worst, by front and then by crowding distance, as `[groups, places]`."""
        return fitness_order(self.f)

    @derived
    def ranking(self) -> PlaceIndex:
        """The places from best to worst by the selection's own measure, or else by `order`, as `[groups, places]`."""
        return indices(self.places, self.x).expand(self.space.groups, -1) if self.best_first else self.order

    @derived
    def crowding(self) -> PlaceValues:
        """The crowding distances among all of a group's members, taken as one front, as `[groups, places]`."""
        return crowding_distance(self.f, (~self.alive).long())

    @derived
    def mean(self) -> PerGene:
        """The mean of each group's genes, as `[groups, genes]`."""
        return self._average(self.x)

    @derived
    def variance(self) -> PerGene:
        """The mean squared deviation of each group's genes from `mean`, as `[groups, genes]`."""
        return self._average((self.x - self.mean.unsqueeze(1)).square_())

    @derived
    def centroid(self) -> PerGene:
        """The mean of the genes of each group's first front, as `[groups, genes]`."""
        return _masked_mean(self.x, self.first_front)

    @derived
    def worst(self) -> PerObjective:
        """The largest feasible cost that is no penalty, as `[groups, objectives]`, or else minus infinity."""
        return worst_before_gap(self.f, self.ideal, self._fence, costs.infeasible(self.f.dtype), GAP)

    @derived
    def ceiling(self) -> PerObjective:
        """The level above which a feasible cost is a penalty and sets no scale, as `[groups, objectives]`."""
        return ceiling_of(self.worst, self.ideal, self._fence, GAP)

    @derived
    def extent(self) -> PerObjective:
        """The distance from `ideal` to `worst`, as `[groups, objectives]`, or 1 where that is not above 0."""
        extent = self.worst - self.ideal
        return extent.masked_fill_(extent <= torch.finfo(extent.dtype).tiny ** 0.5, 1)

    @derived
    def scale(self) -> PerObjective:
        """What to divide objectives by, as `[groups, objectives]`: `extent`, or 1 if the task declares `ideal`."""
        if self.space.all_declare_ideal:
            return filled_like(self.ideal, 1)
        return self.extent.masked_fill(self.space.declares_ideal.unsqueeze(1), 1)

    def size_of(self, group: RowIndex) -> int | RowIndex:
        """Return the number of members in some groups, as `[rows]`, or one number if every place is filled.

        Args:
            group: the groups, as `[rows]`.
        """
        return self.places if self.living is None else self.living.index_select(0, group)

    def member(self, group: RowIndex, place: Tensor) -> Tensor:
        """Return the numbers of the members at some places, which are their rows in `members`.

        Args:
            group: the groups, in any shape.
            place: a place in each, in a shape that broadcasts with `group`.
        """
        return torch.add(place, group, alpha=self.places)

    def member_of_rank(self, group: RowIndex, rank: Tensor) -> Tensor:
        """Return the members that have some ranks in `ranking`, as `[rows]`.

        Args:
            group: the groups, as `[rows]`.
            rank: a rank in each, as `[rows]`, where 0 is the best.
        """
        return self.member(group, rank if self.best_first else self.order[group, rank])

    def best_member(self, group: RowIndex) -> RowIndex:
        """Return the member that stands first in `ranking`, for each `group` of `[rows]`."""
        return first_members(self.ranking, group)

    def random_member(self, group: RowIndex, random: Generator) -> RowIndex:
        """Return a uniformly drawn member, for each `group` of `[rows]`."""
        return members_at(group, below(self.size_of(group), random, group.shape[0]), self.places)

    def random_elite(self, group: RowIndex, random: Generator) -> RowIndex:
        """Return a uniformly drawn member of the first front, for each `group` of `[rows]`."""
        return self.member(group, categorical(self.first_front, group, random))

    def penalised(self, f: Tensor, group: Tensor) -> Tensor:
        """Return which points are feasible, but have a cost above `ceiling` in some objective, as `[...]`.

        Args:
            f: their costs, as `[..., objectives]`.
            group: the group of each point.
        """
        return above_ceiling(f, self.ceiling, group, costs.infeasible(f.dtype))

    @property
    def _fence(self) -> PerObjective:
        return torch.full_like(self.ideal, torch.inf) if self.fence is None else self.fence

    def _average(self, values: GroupGenes) -> PerGene:
        return values.mean(1) if self.living is None else _masked_mean(values, self.alive)


_FIELDS = tuple(State.__dataclass_fields__)
_values_of = itemgetter(*_FIELDS)


def _masked_mean(values: GroupGenes, mask: PlaceMask) -> PerGene:
    weight = as_weight(mask, values.dtype)
    return torch.bmm(weight.unsqueeze(1), values).squeeze(1) / weight.sum(1, keepdim=True)
