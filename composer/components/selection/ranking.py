"""What the selections share that sort parents and children together and keep the best."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import Literal

import torch
from torch import Generator, Tensor

from composer import Brood, Children, Selection, State, Survivors
from composer.engine.contest import Contest
from composer.kernels.dominance import fitness_order
from composer.kernels.sampling import others_than_parent, tournament, uniform
from composer.kernels.shapes import GroupObjectives, PlaceIndex
from composer.toolbox import Checked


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
        draws = uniform(random, len(brood), count, dtype=torch.float32)
        return brood.replace(mates=others_than_parent(draws, brood.group, brood.source, brood.parent, state.places))

    def survive(self, state: State, brood: Brood, children: Children, size: int, random: Generator) -> Survivors:
        contest = Contest(state, brood, children)
        return contest.survivors(self.order(state, contest.f, state.space.group, size, random), size)
