from dataclasses import dataclass

import torch
from torch import Generator

from composer import Brood, Children, Selection, State, Survivors
from composer.engine.contest import Contest
from composer.kernels import costs
from composer.kernels.dominance import crowding_distance, nondominated, order_by_front, pareto_rank, repeats
from composer.kernels.indexing import count_by, indices, stable_order
from composer.kernels.sampling import below
from composer.kernels.shapes import GroupCounts, GroupObjectives, PlaceIndex, PlaceValues
from composer.toolbox import Checked, Share, share_of


@dataclass(kw_only=True)
class Clonal(Checked, Selection):
    """Keeps only distinct non-dominated members, and clones the least crowded of them as parents.

    NNIA (Gong et al., 2008). Of N_C children, an active member with the crowding distance CD_i gets
    h_i = ceil(N_C CD_i / sum(CD)), as in equation 4 of MOMFIA. A task with one objective would keep a single member, so
    it keeps its best distinct ones instead and clones them in proportion to their rank.

    Args:
        active: the size of the active set, whose members may breed, as a share of `pop_size`.
    """

    papers = ("gong2008nnia",)

    active: Share = 0.4

    def arrange(self, state: State) -> Survivors:
        order, living = self._archive(state, state.f, state.places)
        origin = state.member(state.space.group.unsqueeze(1), order)
        return Survivors(origin=origin, gain=state.f.new_empty(0), living=living, best_first=True)

    def choose_parents(self, state: State, brood: Brood, random: Generator) -> Brood:
        weight, places = self._active_set(state)
        wanted = count_by(brood.group, state.space.groups).unsqueeze(1)
        clones = (weight * wanted / weight.sum(1, keepdim=True)).ceil().cumsum(1).long()  # a running count of h_i
        # Offsetting each group's running count lets one search find every row's original.
        stride = len(brood) + state.places + 1
        laid_out = torch.add(clones, state.space.group.unsqueeze(1), alpha=stride).flatten()
        found = torch.searchsorted(laid_out, torch.add(brood.turn(state), brood.group, alpha=stride), right=True)
        breeders = self._breeders(state).index_select(0, brood.group)
        return brood.replace(parent=state.member(brood.group, places.take(found)), breeders=breeders)

    def choose_mates(self, state: State, brood: Brood, count: int, random: Generator) -> Brood:
        places = self._active_set(state)[1]
        source = brood.source.unsqueeze(1)
        nth = below(self._breeders(state).take(source), random, len(brood), count)
        return self.with_mates(state, brood, places.take(torch.add(nth, source, alpha=places.shape[1])))

    def survive(self, state: State, brood: Brood, children: Children, size: int, random: Generator) -> Survivors:
        contest = Contest(state, brood, children)
        order, living = self._archive(state, contest.f, size)
        return contest.survivors(order, size, living)

    def _archive(self, state: State, f: GroupObjectives, size: int) -> tuple[PlaceIndex, GroupCounts]:
        kept = nondominated(f)
        ranked = 1 in state.space.task_objectives
        if ranked:
            single = (state.space.n_obj == 1).unsqueeze(1)
            kept |= single & (f[..., 0] < costs.empty(f.dtype))
        dropped = (~kept | repeats(f)).long()
        cost = -crowding_distance(f, dropped)
        if ranked:
            cost = torch.where(single, pareto_rank(f[..., :1]), cost)
        return order_by_front(dropped, cost), (f.shape[1] - dropped.sum(1)).clamp(max=size)

    def _breeders(self, state: State) -> GroupCounts:
        return state.size.clamp(max=share_of(self.active, state.places, least=2))

    def _active_set(self, state: State) -> tuple[PlaceValues, PlaceIndex]:
        """The cloning weights in falling order, and whose they are. Past the active set they are 0."""
        width = share_of(self.active, state.places, least=2)
        room = state.crowding
        if 1 in state.space.task_objectives:
            room = torch.where((state.space.n_obj == 1).unsqueeze(1), width - indices(state.places, room), room)
        places = stable_order((-room).masked_fill(~state.alive, 1))[:, :width].contiguous()
        active = state.alive[:, :width]
        room = room.gather(1, places).masked_fill(~active, 0)
        largest = room.nan_to_num(posinf=0).amax(1, keepdim=True)
        return room.minimum(2 * largest).where(largest > 0, 1) * active, places
