from dataclasses import dataclass

import torch
from torch import Generator, Tensor

from composer.components.parameters import Checked, Count, Rate, Share, share_of
from composer.engine import Brood, Children, Selection, State, Survivors
from composer.kernels.decomposition import Subproblems, nearest_places, subproblems, within_limits
from composer.kernels.indexing import best_row_by, indices, lookup, true_indices
from composer.kernels.sampling import chance, distinct, pick_true
from composer.kernels.shapes import PlaceIndex


@dataclass(kw_only=True)
class Decomposition(Checked, Selection):
    """Each place is a Tchebycheff subproblem, and a child takes places on which it beats the holder.

    MOEA/D-DE (Li and Zhang, 2009). With probability `locality` (delta) a child mates and competes among its parent's
    `neighbours` (T, as a share of the population), else in the whole task. It claims up to `replacements` (n_r; null
    for no limit) random places that it improves, all children at once, and the best claimant takes a place.
    """

    neighbours: Share = 0.1
    locality: Rate = 0.3
    replacements: Count | None = 2
    inverted: bool = False

    def choose_mates(self, state: State, brood: Brood, count: int, random: Generator) -> Brood:
        layout = self._layout(state)
        width = layout.neighbours.shape[1]
        local = chance(self.locality, random, len(brood)) & ~brood.transfers
        subproblem = brood.parent % len(layout.neighbours)
        nth = distinct(torch.add(state.places, local, alpha=width - state.places), count, random, len(brood))
        neighbour = layout.neighbours.take(nth.clamp(max=width - 1).add_(subproblem, alpha=width))
        pool = layout.pools.index_select(0, subproblem.where(local, len(layout.neighbours)))
        if brood.pool is not None:
            pool = pool.where(brood.pool.all(1, keepdim=True), brood.pool)
        return self.with_mates(state, brood.replace(pool=pool), neighbour.where(local, nth))

    def survive(self, state: State, brood: Brood, children: Children, size: int, random: Generator) -> Survivors:
        space, members = state.space, len(state.members)
        weights = self._layout(state).weights.repeat(space.runs, 1, 1).div_(state.scale.unsqueeze(2))
        held = (state.f.mT - state.ideal.unsqueeze(2)).mul_(weights).amax(1, keepdim=True)
        offered = children.f - state.ideal.index_select(0, brood.group)

        beats = within_limits(offered, held / weights, brood.group)
        row, place = self._claims(beats if brood.pool is None else beats.logical_and_(brood.pool), random)
        claimed = state.member(brood.group.index_select(0, row), place)
        cost = lookup(weights.mT.flatten(0, 1), claimed).mul_(offered.index_select(0, row)).amax(1)
        held = held.flatten()
        before = held.index_select(0, claimed)
        least, claim = best_row_by(claimed, cost.masked_fill_(~(cost < before), torch.inf), members)

        taken = claim >= 0
        origin = torch.cat([row, row.new_zeros(1)]).take(claim).add_(members).where(taken, indices(members, row))
        gain = held.new_zeros(len(brood)).scatter_reduce_(0, row, (1 - cost / before).nan_to_num_(0), "amax")
        improvement = (1 - least / held).nan_to_num_(0).clamp_(min=0)
        origin, improvement = origin.view(space.groups, -1), improvement.view(space.groups, -1)
        if size < state.places:
            kept = self._heirs(state, torch.minimum(least, held).view_as(origin), size)
            origin, improvement = origin.gather(1, kept), improvement.gather(1, kept)
        return Survivors(origin=origin, gain=gain, improvement=improvement)

    def _claims(self, beats: Tensor, random: Generator) -> tuple[Tensor, Tensor]:
        """Rows and the places that they claim."""
        if self.replacements is None:
            found = true_indices(beats)
            return found // beats.shape[1], found % beats.shape[1]
        return pick_true(beats, self.replacements, random)

    def _heirs(self, state: State, cost: Tensor, size: int) -> PlaceIndex:
        """Who holds each of fewer subproblems: the holder of the nearest old one, or with one objective the best."""
        space = state.space
        nearest = space.per_group(nearest_places(space.task_objectives, state.places, size), torch.int64)
        best = cost.argsort(stable=True)[:, :size].sort().values
        return best.where((space.n_obj == 1).unsqueeze(1), nearest)

    def _layout(self, state: State) -> Subproblems:
        space, width = state.space, share_of(self.neighbours, state.places, least=3)
        return subproblems(space.task_objectives, state.places, width, self.inverted, space.device, space.dtype)
