from dataclasses import dataclass

import torch
from torch import Generator, Tensor

from composer import Brood, Outcome, State
from composer.components.nesting.split import Options
from composer.kernels.indexing import count_by, sum_by
from composer.kernels.sampling import categorical
from composer.kernels.shapes import RowIndex
from composer.toolbox import Count


@dataclass(kw_only=True)
class SurvivalShares(Options):
    """Shares the children among several options, each as likely as its recent children were to survive.

    The self-adaptive DE of MO-MFEA-SADE (Liang et al., 2022). With W the `window`, an option's weight is (survivors +
    W) / (uses + W) over the last W steps. All tasks of a run are pooled.

    Args:
        options: the components by name. One that is None is left out.
        window: the number of steps that count. In the first so many steps all options are equally likely.
    """

    papers = ("liang2022sade",)

    window: Count = 30

    def start(self, state: State, random: Generator) -> None:
        super().start(state, random)
        self.uses = state.size.new_zeros(self.window, state.space.runs, len(self.parts))
        self.survivors = torch.zeros_like(self.uses)

    def weights(self, state: State) -> Tensor:
        shares = (self.survivors.sum(0) + self.window) / (self.uses.sum(0) + self.window)
        return shares if state.step >= self.window else torch.ones_like(shares)

    def assign(self, state: State, brood: Brood, random: Generator) -> RowIndex:
        return categorical(self.weights(state), state.space.run[brood.group], random)

    def learn(self, state: State, brood: Brood, outcome: Outcome, choice: RowIndex) -> None:
        cell, cells = state.space.run[brood.group] * len(self.parts) + choice, self.uses[0].numel()
        self.uses[state.step % self.window] = count_by(cell, cells).view_as(self.uses[0])
        self.survivors[state.step % self.window] = sum_by(cell, outcome.accepted.long(), cells).view_as(self.uses[0])
