"""What the selections share that sort parents and children together and keep the best."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import Literal

import torch
from torch import Generator, Tensor

from composer.components.parameters import Checked
from composer.engine import Brood, Children, Selection, State, Survivors
from composer.kernels import costs
from composer.kernels.dominance import fitness_order
from composer.kernels.indexing import indices, invert, lookup, padded, tabulate
from composer.kernels.sampling import distinct, tournament
from composer.kernels.shapes import GroupObjectives, PlaceIndex, RowValues


class Contest:
    """Each group's members and then its children, side by side. Gaps cost as much as an empty place."""

    def __init__(self, state: State, brood: Brood, children: Children) -> None:
        self.state, self.brood, self.children = state, brood, children
        groups, members = state.space.groups, len(state.members)
        if brood.per_group is None:
            self.rows = tabulate(brood.group, groups, children.most)
            child_costs = lookup(padded(children.f, costs.empty(children.f.dtype)), self.rows)
        else:
            self.rows = indices(len(brood), brood.group).view(groups, -1)
            child_costs = children.f.unflatten(0, (groups, -1))
        self.f = torch.cat([state.f, child_costs], 1)
        as_origin = (self.rows + members).clamp_(max=members + len(brood) - 1)
        self.origin = torch.cat([indices(members, self.rows).view(groups, -1), as_origin], 1)

    def survivors(
        self, order: PlaceIndex, size: int, living: Tensor | None = None, *, by_position: bool = False
    ) -> Survivors:
        origin = self.origin.gather(1, order[:, :size])
        return Survivors(origin=origin, gain=self._gain(order, by_position), living=living, best_first=True)

    def _gain(self, order: PlaceIndex, by_position: bool) -> RowValues:
        """How much a child improves on its parent: in position, or with one objective by default in value."""
        state, parent = self.state, self.brood.parent
        if state.space.objectives == 1 and not by_position:
            return relative_gain(state.f.take(parent), self.children.f.squeeze(1))
        position = invert(order).add_(1).to(state.f.dtype)
        of_children = position.new_empty(len(parent) + 1)
        of_children.scatter_(0, self.rows.flatten(), position[:, state.places :].flatten())
        return relative_gain(position[:, : state.places].flatten().take(parent), of_children[:-1])


def relative_gain(before: Tensor, after: Tensor) -> Tensor:
    return (before - after).div_(before.abs()).nan_to_num_(0).clamp_(0, 1)


@dataclass(kw_only=True)
class Ranking(Checked, Selection):
    """Sorts each group's members and children together, and keeps the best in that order. A subclass gives `order`.

    Args:
        parents: whether parents win a binary `tournament`, are drawn at random (`uniform`), or take turns (`each`).
    """

    parents: Literal["tournament", "uniform", "each"] = "tournament"

    @abstractmethod
    def order(self, state: State, f: GroupObjectives, groups: Tensor, size: int, random: Generator) -> PlaceIndex:
        """The contestants of these groups from best to worst, of which the first `size` survive."""

    def arrange(self, state: State) -> Survivors:
        origin = state.member(state.space.group.unsqueeze(1), fitness_order(state.f))
        return Survivors(origin=origin, gain=state.f.new_empty(0), best_first=True)

    def choose_parents(self, state: State, brood: Brood, random: Generator) -> Brood:
        if self.parents == "each":
            return super().choose_parents(state, brood, random)
        if self.parents == "uniform":
            return brood.replace(parent=state.random_member(brood.group, random))
        return brood.replace(parent=state.member(brood.group, tournament(state.places, random, len(brood))))

    def choose_mates(self, state: State, brood: Brood, count: int, random: Generator) -> Brood:
        if self.parents == "tournament":
            return self.with_mates(state, brood, tournament(state.places, random, len(brood), count))
        # Anyone but the parent.
        own = brood.source == brood.group
        skipped = (brood.parent % state.places).where(own, state.places)
        places = distinct(state.places - own.long(), count, random, len(brood))
        return self.with_mates(state, brood, places.add_(places >= skipped.unsqueeze(1)))

    def survive(self, state: State, brood: Brood, children: Children, size: int, random: Generator) -> Survivors:
        contest = Contest(state, brood, children)
        return contest.survivors(self.order(state, contest.f, state.space.group, size, random), size)
