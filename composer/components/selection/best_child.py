from dataclasses import dataclass
from typing import Literal

import torch
from torch import Generator, Tensor
from torch.linalg import vector_norm

from composer import Brood, Children, State, Survivors
from composer.components.selection.ranking import Ranking
from composer.kernels.dominance import fitness_order
from composer.kernels.indexing import indices, lookup, take_from_both
from composer.kernels.sampling import chance
from composer.kernels.shapes import GroupObjectives, PlaceIndex, RowMask
from composer.kernels.survival import replace_parents

LEAST_COST = 1e-6  # members below it weigh the same in the diversity


@dataclass(kw_only=True)
class BestChild(Ranking):
    """Replaces each member by its best child, unless that is worse in some objective.

    The selection of LSA-MFEA (Thang et al., 2021). A population that shrinks drops its worst members.

    Args:
        parents: whether the members take turns as parents (`each`), or are drawn at random (`uniform`).
        tolerant: whether, as in the second phase of EME-BI (Binh et al., 2022), a child that is worse by d still wins
            with probability max(0, 1 - V / V0) exp(-d / (worst - best)). V is the diversity of the task's members, and
            V0 its first value. The best member only gives way to a child that is no worse.
    """

    papers = ("thang2021lsa",)

    parents: Literal["each", "uniform"] = "each"
    tolerant: bool = False

    def start(self, state: State, random: Generator) -> None:
        if self.tolerant:
            self.first_diversity = _diversity(state)

    def order(self, state: State, f: GroupObjectives, groups: Tensor, size: int, random: Generator) -> PlaceIndex:
        return fitness_order(f)

    def survive(self, state: State, brood: Brood, children: Children, size: int, random: Generator) -> Survivors:
        tolerated = self._is_tolerated(state, brood, children, random) if self.tolerant else None
        origin, gain = replace_parents(state.f, children.f, brood.parent, tolerated)
        if size < state.places:
            f = take_from_both(state.f.flatten(0, 1), children.f, origin)
            origin = origin.gather(1, fitness_order(f)[:, :size])
        return Survivors(origin=origin, gain=gain, in_place=size == state.places)

    def _is_tolerated(self, state: State, brood: Brood, children: Children, random: Generator) -> RowMask:
        change = children.f - lookup(state.f.flatten(0, 1), brood.parent)
        tolerance = (1 - _diversity(state) / self.first_diversity).nan_to_num(0).clamp(min=0)
        span = (state.worst - state.f.amin(1)).clamp(min=torch.finfo(change.dtype).tiny)
        loss = (change / lookup(span, brood.group)).amax(1)
        is_best = indices(state.places, change) == state.ranking[:, :1]
        protected = is_best if state.space.objectives == 1 else state.first_front
        return chance(lookup(tolerance, brood.group) * (-loss).exp(), random, len(brood)) & ~protected.take(
            brood.parent
        )


def _diversity(state: State) -> Tensor:
    """Each group's mean distance from its best member, over the span of all its genes. Better members weigh more."""
    best = lookup(state.members, state.member(state.space.group, state.ranking[:, 0]))
    distance = vector_norm(state.x - best.unsqueeze(1), dim=2)
    weight = 1 / state.f.double().sum(2).clamp(min=LEAST_COST)
    return (weight * distance).sum(1) / weight.sum(1) / (state.x.amax((1, 2)) - state.x.amin((1, 2)))
