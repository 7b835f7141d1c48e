from dataclasses import dataclass
from typing import Literal

import torch
from torch import Generator, Tensor

from composer import Brood, Children, Selection, State, Survivors
from composer.kernels import costs
from composer.kernels.bookkeeping import lower_ideal
from composer.kernels.decomposition import (
    Subproblems,
    aligned_pools,
    mates_and_pools,
    nearest_places,
    replace_holders,
    subproblems,
)
from composer.kernels.sampling import uniform
from composer.kernels.shapes import PerObjective, PlaceIndex
from composer.toolbox import Checked, Count, Rate, Share, share_of


@dataclass(kw_only=True)
class Decomposition(Checked, Selection):
    """Gives each member a Tchebycheff subproblem, and lets a child replace members whose subproblem it solves better.

    MOEA/D-DE (Li and Zhang, 2009). A subproblem with the weights w costs max_m w_m (f_m - z_m), where z is the ideal
    point. All children claim random places that they improve at once, and the best claimant takes a place. `raw`,
    `ties_replace` and `local_transfers` give the form of MTEA/D-TSD (Li, Gong and Gu, 2024).

    Args:
        neighbours: the size T of a neighbourhood, as a share of the population.
        locality: the probability delta that a child mates and competes among its parent's neighbours, and not in the
            whole task.
        replacements: the most places n_r that a child claims, or None for no limit.
        inverted: whether the weights are inverted, which spreads the solutions evenly by direction.
        aligned: whether a child also competes in the neighbourhood that lies in its own direction, wherever its parent
            is. With `only`, a feasible child with several objectives competes nowhere else, so that one part of the
            front cannot take over the places of another.
        raw: whether costs are unscaled distances from the least values seen, whatever a task declares.
        ties_replace: whether a child also claims places whose holder it only matches.
        local_transfers: whether `locality` holds for transfers too, which otherwise compete in the whole task.
    """

    papers = ("li2009moeadde",)

    neighbours: Share = 0.1
    locality: Rate = 0.3
    replacements: Count | None = 2
    inverted: bool = False
    aligned: bool | Literal["only"] = False
    raw: bool = False
    ties_replace: bool = False
    local_transfers: bool = False

    def start(self, state: State, random: Generator) -> None:
        if self.raw:
            self.least_seen = state.f.amin(1)

    def choose_mates(self, state: State, brood: Brood, count: int, random: Generator) -> Brood:
        draws = uniform(random, len(brood), count + 1, dtype=torch.float32)
        neighbours = self._layout(state).neighbours
        roams = torch.zeros_like(brood.transfers) if self.local_transfers else brood.transfers
        mates, pool = mates_and_pools(draws, brood.parent, brood.source, roams, neighbours, state.places, self.locality)
        if brood.pool is not None:  # the source's wish comes first
            pool = pool.where(brood.pool.all(1, keepdim=True), brood.pool)
        return brood.replace(mates=mates, pool=pool)

    def survive(self, state: State, brood: Brood, children: Children, size: int, random: Generator) -> Survivors:
        assert brood.pool is not None
        draws = uniform(random, len(brood), min(self.replacements or 0, state.places), dtype=torch.float32)
        layout, pool = self._layout(state), brood.pool
        offer = *self._origin_and_scale(state, brood, children), layout.weights, children.f, brood.group
        if self.aligned:
            confined_below = costs.infeasible(state.space.dtype) if self.aligned == "only" else -torch.inf
            pool = aligned_pools(*offer, layout.neighbours, pool, confined_below)
        origin, gain, improvement, cost = replace_holders(state.f, *offer, pool, draws, self.ties_replace)
        if size < state.places:
            kept = self._holders_after_shrinking(state, cost, size)
            origin, improvement = origin.gather(1, kept), improvement.gather(1, kept)
        return Survivors(origin=origin, gain=gain, improvement=improvement, in_place=size == state.places)

    def _origin_and_scale(self, state: State, brood: Brood, children: Children) -> tuple[PerObjective, PerObjective]:
        """The point z from which the costs are measured, and what each objective is divided by."""
        if not self.raw:
            return state.ideal, state.scale
        self.least_seen = lower_ideal(self.least_seen.minimum(state.f.amin(1)), children.f, brood.group)
        return self.least_seen, torch.ones_like(self.least_seen)

    def _holders_after_shrinking(self, state: State, cost: Tensor, size: int) -> PlaceIndex:
        """Who holds each of fewer subproblems: the holder of the nearest old one, or with one objective the best."""
        space = state.space
        nearest = space.per_group(nearest_places(space.task_objectives, state.places, size), torch.int64)
        best = cost.argsort(stable=True)[:, :size].sort().values
        return best.where((space.n_obj == 1).unsqueeze(1), nearest)

    def _layout(self, state: State) -> Subproblems:
        space, width = state.space, share_of(self.neighbours, state.places, least=3)
        return subproblems(space.task_objectives, state.places, width, self.inverted, space.device, space.dtype)
