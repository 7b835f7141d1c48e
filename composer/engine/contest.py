"""Members and children side by side, from which a selection takes the best."""

import torch
from torch import Tensor

from composer.engine.brood import Brood
from composer.engine.outcome import Children, Survivors
from composer.engine.state import State
from composer.kernels import costs
from composer.kernels.indexing import indices, invert, lookup, padded, tabulate
from composer.kernels.shapes import PlaceIndex, RowValues
from composer.kernels.survival import relative_gain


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
