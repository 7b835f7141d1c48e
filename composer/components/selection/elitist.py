from dataclasses import dataclass
from typing import Literal

import torch
from torch import Generator, Tensor

from composer import Brood, Children, State, Survivors
from composer.components.choices import has_choices_and_reals
from composer.components.selection.ranking import Ranking
from composer.engine.contest import Contest
from composer.kernels import costs
from composer.kernels.dominance import dominates, fitness_order
from composer.kernels.indexing import count_by, lookup, padded, sum_by
from composer.kernels.routes import to_device
from composer.kernels.sampling import chance
from composer.kernels.shapes import GroupObjectives, PlaceIndex
from composer.toolbox import NonNegative, Rate


@dataclass(kw_only=True)
class Elitist(Ranking):
    """Keeps the best of members and children: by value, or with several objectives by front and crowding distance.

    Args:
        parents: whether parents win a binary `tournament`, are drawn at random (`uniform`), or take turns (`each`).
        duels: which children first meet their parent, so that only the winner goes on: `none`, the `transfers`, or
            `all`. The child wins if it dominates the parent.
        ties: who wins a duel between equal costs.
        greedy: the share of the children whose parent is the best member.
        onset_with_choices: for a task with a `Choice` and a `Real`, the generations over which that share grows from 0,
            so that the first good combination of options does not take over before others have had their reals tuned.
        gain: whether, with one objective, a child's gain is measured in `value`, or in `position` among members and
            children. Only the position stays the same when a constant is added to the objective.
    """

    parents: Literal["tournament", "uniform", "each"] = "uniform"
    duels: Literal["none", "transfers", "all"] = "none"
    ties: Literal["parent", "child"] = "parent"
    greedy: Rate = 0.0
    onset_with_choices: NonNegative = 0.0
    gain: Literal["value", "position"] = "value"

    def start(self, state: State, random: Generator) -> None:
        if self.onset_with_choices:
            # For each group, the children that it has yet to breed before the share is reached.
            self.wary = to_device(has_choices_and_reals(state.space) * self._onset(state), state.x)

    def _onset(self, state: State) -> float:
        return self.onset_with_choices * state.space.pop_size

    def choose_parents(self, state: State, brood: Brood, random: Generator) -> Brood:
        brood = super().choose_parents(state, brood, random)
        if not self.greedy:
            return brood
        share: float | Tensor = self.greedy
        if self.onset_with_choices and state.space.coding is not None:
            self.wary = (self.wary - count_by(brood.group, state.space.groups)).clamp(min=0)
            share = lookup(self.greedy * (1 - self.wary / self._onset(state)), brood.group)
        best = state.best_member(brood.group)
        return brood.replace(parent=best.where(chance(share, random, len(brood)), brood.parent))

    def order(self, state: State, f: GroupObjectives, groups: Tensor, size: int, random: Generator) -> PlaceIndex:
        return fitness_order(f)

    def survive(self, state: State, brood: Brood, children: Children, size: int, random: Generator) -> Survivors:
        contest = Contest(state, brood, children)
        f = contest.f
        if self.duels != "none":
            held = state.f.flatten(0, 1).index_select(0, brood.parent)
            wins = dominates(children.f, held) if self.ties == "parent" else (children.f <= held).all(1)
            duels = brood.transfers if self.duels == "transfers" else torch.ones_like(wins)
            beaten = sum_by(brood.parent, (wins & duels).long(), len(state.members)).view(len(f), -1) > 0
            out = torch.cat([beaten, lookup(padded(duels & ~wins, True), contest.rows)], 1)
            f = f.masked_fill(out.unsqueeze(2), costs.empty(f.dtype))
        return contest.survivors(fitness_order(f), size, by_position=self.gain == "position")
