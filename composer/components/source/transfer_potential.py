from dataclasses import dataclass
from typing import Literal

import torch
from torch import Generator

from composer.components.parameters import Checked, Count, Rate
from composer.engine import Brood, Outcome, Source, State
from composer.kernels.indexing import highest, lookup, padded, positive_median, tabulate, true_indices
from composer.kernels.sampling import chance, uniform
from composer.kernels.shapes import RowIndex


@dataclass(kw_only=True)
class TransferPotential(Checked, Source):
    """Only the members whose places keep improving breed, and some of their children go to another task.

    MMTEA-DTS (Lin et al.). One in `one_in` (a) breeds, ranked `among` all of a run or within each task;
    `rate` is Tp.
    """

    one_in: Count = 5
    rate: Rate = 0.1
    among: Literal["run", "task"] = "run"

    def start(self, state: State, random: Generator) -> None:
        contests = state.space.runs if self.among == "run" else state.space.groups
        self.potential = state.members.new_ones(len(state.members))
        self.stalled = state.space.group.new_ones(contests, 1, dtype=torch.bool)

    def choose(self, state: State, brood: Brood, random: Generator) -> Brood:
        brood = brood.take(self._breeders(state, brood, random))
        if state.space.tasks == 1 or not state.transfer_enabled:
            return brood
        leaves = chance(self.rate, random, len(brood))
        target = state.space.other_group(brood.group, random).where(leaves, brood.group)
        host = state.random_member(target, random).where(leaves, brood.parent)
        donor = brood.parent.where(leaves, -1)
        return brood.redirect(state, target, host).replace(mates=donor.unsqueeze(1))

    def observe(self, state: State, brood: Brood, outcome: Outcome, random: Generator) -> None:
        improvement = outcome.improvement.view(len(self.stalled), -1)
        median = positive_median(improvement)
        self.stalled = median == 0
        lead = (improvement - median).view(-1)
        self.potential = outcome.carry(self.potential).add_(lead).clamp_(min=0).masked_fill_(lead > 0, 1)

    def _breeders(self, state: State, brood: Brood, random: Generator) -> RowIndex:
        """The rows of highest potential, ties at random; all rows where the last step replaced nobody."""
        contests, rows = len(self.stalled), len(brood)
        tie_break = uniform(random, rows, dtype=torch.float32)
        priority = self.potential.index_select(0, brood.parent).double().add_(tie_break, alpha=1e-9)
        if brood.per_group is not None:
            return true_indices(self._winners(priority.view(contests, -1)))
        contest = brood.group if self.among == "task" else state.space.run.index_select(0, brood.group)
        table = tabulate(contest, contests)
        return table.take(true_indices(self._winners(lookup(padded(priority, -1), table)) & (table < rows)))

    def _winners(self, priority: torch.Tensor) -> torch.Tensor:
        return highest(priority, max(1, priority.shape[1] // self.one_in)) | self.stalled
