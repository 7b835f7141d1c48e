from functools import partial

import torch
from torch import Generator, Tensor

from composer import Brood, Children, Selection, State, Survivors
from composer.kernels.dominance import fitness_order
from composer.kernels.indexing import best_row_by, indices, take_from_both, true_indices
from composer.kernels.niching import extension_distance
from composer.kernels.routes import in_chunks
from composer.kernels.shapes import Objectives, RowIndex, RowValues


class ExtensionDistance(Selection):
    """Replaces a member by its child if that dominates it, or else is dominated by fewer, or else has more room.

    The selection of MaOES (Zhang et al., 2020), as CT-EMT-MOES (Xu et al., 2022) uses it. Room is the extension
    distance MED: the sum of the distances to the other members in objective space, times the square of the smallest. Of
    several children that beat one parent, the one with the largest gain takes its place. A population that shrinks
    drops its worst members.
    """

    papers = ("xu2022ctemtmoes", "zhang2020maoes")

    def survive(self, state: State, brood: Brood, children: Children, size: int, random: Generator) -> Survivors:
        parent_f = state.f.flatten(0, 1).index_select(0, brood.parent)
        change = children.f - parent_f
        better, worse = change.amin(1) < 0, change.amax(1) > 0
        wins = better & ~worse

        undecided = true_indices(better & worse)
        contested = (brood.parent[undecided], parent_f[undecided], children.f[undecided])
        judge = partial(self._child_is_better, state)
        wins[undecided] = in_chunks(judge, *contested, cost=4 * state.f[0].numel())

        gain = self._gain(state, brood, change, parent_f) * wins
        members = len(state.members)
        _, winner = best_row_by(brood.parent, (-gain).masked_fill(~wins, torch.inf), members)
        origin = torch.where(winner >= 0, winner + members, indices(members, winner)).view(state.space.groups, -1)
        if size < state.places:
            f = take_from_both(state.f.flatten(0, 1), children.f, origin)
            origin = origin.gather(1, fitness_order(f)[:, :size])
        return Survivors(origin=origin, gain=gain, in_place=size == state.places)

    def _child_is_better(self, state: State, parent: RowIndex, parent_f: Objectives, child_f: Objectives) -> Tensor:
        """Fewer of the other members dominate it (Dom), or as many and its extension distance (MED) is larger."""
        group = parent // state.places
        others = state.f.mT.index_select(0, group)
        gap = others - torch.stack([parent_f, child_f]).unsqueeze(3)
        dominated_by = ((gap.amax(2) <= 0) & (gap.amin(2) < 0)).sum(2)  # the parent dominates neither of the two

        room = extension_distance(gap, state.scale.index_select(0, group), parent % state.places)
        return torch.where(dominated_by[0] == dominated_by[1], room[1] > room[0], dominated_by[1] < dominated_by[0])

    def _gain(self, state: State, brood: Brood, change: Objectives, parent_f: Objectives) -> RowValues:
        """The largest share of its distance to the ideal point that the child made good in any objective."""
        distance = parent_f - state.ideal.index_select(0, brood.group)
        return (-change / distance).nan_to_num(0, 0, 0).amax(1).clamp(0, 1)
