"""The populations at one moment, and what several components want to know about them."""

from dataclasses import dataclass, field
from typing import Any

import torch
from torch import Generator, Tensor

from composer.engine.derived import derived
from composer.engine.space import Space
from composer.kernels import costs
from composer.kernels.dominance import crowding_distance, fitness_order, nondominated
from composer.kernels.indexing import as_weight, filled_like, first_members, indices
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
    """Every run's subpopulations. Read it, never write to it; derived values are computed once, when first read."""

    space: Space
    x: GroupGenes
    """Genes in the unit cube. Later steps may write over them, so keep a copy of what you want to remember."""
    f: GroupObjectives
    """Costs to minimise: a feasible member's objectives, and huge numbers that rise with the violation otherwise."""
    living: GroupCounts | None = None
    """How many of each group's first places hold a member; None if all do."""
    ideal: PerObjective
    """The least costs seen at points without a penalty, or the declared ideal point where that is lower."""
    fence: PerObjective | None = None
    """The level up to which no cost is taken for a penalty; infinity or None while that is unknown."""
    step: int = 0
    """Steps finished."""
    progress: float = 0.0
    """The share of the budget that the foremost run has spent."""
    best_first: bool = False
    """Whether the selection has left each group's members in order of merit."""
    transfer_enabled: bool = True
    own_source: bool = False
    """The control in which the transfer still makes children, but from their own task."""
    traits: dict[str, Tensor] = field(default_factory=dict)
    """Named values with one row for each member. Their owner may put new ones here when it observes a step."""
    shared: dict[str, Any] = field(default_factory=dict)
    """What a component offers to the slots that come after it in this step, such as a strategy's distribution."""
    transfers_without_child: list[tuple[RowIndex, RowIndex]] = field(default_factory=list)
    """Receiving groups and their sources, which a component adds when it observes a step. They count as accepted."""

    @property
    def may_transfer(self) -> bool:
        """Whether anything may pass between tasks. A component that passes more than children must ask this itself."""
        return self.transfer_enabled and not self.own_source and self.space.tasks > 1

    def replace(self, **changes: Any) -> "State":
        """A state with these fields changed, and nothing derived yet. It is quicker than `dataclasses.replace`."""
        known, changed = self.__dict__, object.__new__(State)
        changed.__dict__ = {name: known[name] for name in self.__dataclass_fields__} | changes
        return changed

    @derived
    def places(self) -> int:
        return self.x.shape[1]

    @derived
    def members(self) -> Genes:
        """The genes of all members, indexed by `group * places + place`."""
        return self.x.flatten(0, 1)

    @derived
    def size(self) -> GroupCounts:
        return filled_like(self.space.group, self.places) if self.living is None else self.living

    @derived
    def alive(self) -> PlaceMask:
        return indices(self.places, self.x) < self.size.unsqueeze(1)

    @derived
    def feasible(self) -> PlaceMask:
        return self.f[..., 0] < costs.infeasible(self.f.dtype)

    @derived
    def first_front(self) -> PlaceMask:
        return nondominated(self.f)

    @derived
    def order(self) -> PlaceIndex:
        """Places from best to worst: by front, then by crowding distance."""
        return fitness_order(self.f)

    @derived
    def ranking(self) -> PlaceIndex:
        """Places from best to worst by the selection's own measure; `order` if the selection does not sort."""
        return indices(self.places, self.x).expand(self.space.groups, -1) if self.best_first else self.order

    @derived
    def crowding(self) -> PlaceValues:
        """Crowding distances among all living members of a group, taken as one front."""
        return crowding_distance(self.f, (~self.alive).long())

    @derived
    def mean(self) -> PerGene:
        return self._average(self.x)

    @derived
    def variance(self) -> PerGene:
        return self._average((self.x - self.mean.unsqueeze(1)).square_())

    @derived
    def centroid(self) -> PerGene:
        """The mean of the first front."""
        return _masked_mean(self.x, self.first_front)

    @derived
    def worst(self) -> PerObjective:
        """The largest feasible cost in each objective that is no penalty; minus infinity where there is none."""
        return worst_before_gap(self.f, self.ideal, self._fence, costs.infeasible(self.f.dtype), GAP)

    @derived
    def ceiling(self) -> PerObjective:
        """Feasible costs above this are penalties, which must set no scale. See `composer.kernels.penalties`."""
        return ceiling_of(self.worst, self.ideal, self._fence, GAP)

    @derived
    def extent(self) -> PerObjective:
        """From the ideal point to `worst` in each objective; 1 where that is no distance."""
        extent = self.worst - self.ideal
        return extent.masked_fill_(extent <= torch.finfo(extent.dtype).tiny ** 0.5, 1)

    @derived
    def scale(self) -> PerObjective:
        """What to divide objectives by before comparing them: 1 for a task that declares its ideal point."""
        if self.space.all_declare_ideal:
            return filled_like(self.ideal, 1)
        return self.extent.masked_fill(self.space.declares_ideal.unsqueeze(1), 1)

    def size_of(self, group: RowIndex) -> int | RowIndex:
        return self.places if self.living is None else self.living.index_select(0, group)

    def member(self, group: RowIndex, place: Tensor) -> Tensor:
        return torch.add(place, group, alpha=self.places)

    def member_of_rank(self, group: RowIndex, rank: Tensor) -> Tensor:
        """The member of each group that stands at `rank` in `ranking`, where 0 is the best."""
        return self.member(group, rank if self.best_first else self.order[group, rank])

    def best_member(self, group: RowIndex) -> RowIndex:
        """The member of each group that stands first in `ranking`."""
        return first_members(self.ranking, group)

    def random_member(self, group: RowIndex, random: Generator) -> RowIndex:
        return self.member(group, below(self.size_of(group), random, group.shape[0]))

    def random_elite(self, group: RowIndex, random: Generator) -> RowIndex:
        """A uniform draw from each row's first front."""
        return self.member(group, categorical(self.first_front, group, random))

    def penalised(self, f: Tensor, group: Tensor) -> Tensor:
        """Which costs f[..., objectives] of these groups are feasible, but hold a penalty in some objective."""
        return above_ceiling(f, self.ceiling, group, costs.infeasible(f.dtype))

    @property
    def _fence(self) -> PerObjective:
        return torch.full_like(self.ideal, torch.inf) if self.fence is None else self.fence

    def _average(self, values: GroupGenes) -> PerGene:
        return values.mean(1) if self.living is None else _masked_mean(values, self.alive)


def _masked_mean(values: GroupGenes, mask: PlaceMask) -> PerGene:
    weight = as_weight(mask, values.dtype)
    return torch.bmm(weight.unsqueeze(1), values).squeeze(1) / weight.sum(1, keepdim=True)
