from dataclasses import dataclass

import torch
from torch import Generator

from composer import Brood, Outcome, Source, State
from composer.engine import HasOwnTraits
from composer.kernels.indexing import highest, lookup, padded, positive_median, tabulate, true_indices
from composer.kernels.sampling import chance, uniform
from composer.kernels.shapes import RowIndex
from composer.toolbox import Checked, Count, Rate, Wrapper


@dataclass(kw_only=True)
class TransferPotential(Checked, Wrapper, HasOwnTraits, Source):
    """Lets only the members of highest transfer potential breed, and sends some of their children to another task.

    The decomposition-based transfer selection of MMTEA-DTS (Lin et al.), Algorithms 2 and 4. A member's potential is 1
    after a step in which its place improved by more than the median improvement, and otherwise falls by the shortfall.
    After a step without any improvement all members breed.

    Args:
        one_in: a. One in so many members breeds, ranked over all tasks of a run.
        rate: the probability Tp that a child goes to another task.
        floor: the share of each task's members that breed in any case, since a slow task could otherwise starve.
        inner: a source that decides about the breeders' transfers in place of `rate`, or None.
    """

    papers = ("lin-mmteadts",)

    one_in: Count = 5
    rate: Rate = 0.1
    floor: Rate = 0.0
    inner: Source | None = None

    def start(self, state: State, random: Generator) -> None:
        super().start(state, random)
        self.declare(state, potential=state.members.new_ones(len(state.members)))
        self.stalled = state.space.group.new_ones(state.space.runs, 1, dtype=torch.bool)

    def choose(self, state: State, brood: Brood, random: Generator) -> Brood:
        brood = brood.take(self._breeders(state, brood, random))
        if self.inner:
            return self.inner.choose(state, brood, random)
        if state.space.tasks == 1 or not state.transfer_enabled:
            return brood
        leaves = chance(self.rate, random, len(brood))
        target = state.space.other_group(brood.group, random).where(leaves, brood.group)
        host = state.random_member(target, random).where(leaves, brood.parent)
        donor = brood.parent.where(leaves, -1)
        return brood.redirect(state, target, host).replace(mates=donor.unsqueeze(1))

    def observe(self, state: State, brood: Brood, outcome: Outcome, random: Generator) -> None:
        super().observe(state, brood, outcome, random)
        improvement = outcome.improvement.view(len(self.stalled), -1)
        median = positive_median(improvement)
        self.stalled = median == 0
        lead = (improvement - median).view(-1)
        potential = (self.trait(state, "potential") + lead).clamp_(min=0)
        self.update(state, potential=potential.masked_fill_(lead > 0, 1))

    def _breeders(self, state: State, brood: Brood, random: Generator) -> RowIndex:
        """The rows of highest potential, ties at random; all rows where the last step replaced nobody."""
        space, rows = state.space, len(brood)
        tie_break = uniform(random, rows, dtype=torch.float32)
        priority = self.trait(state, "potential").index_select(0, brood.parent).double().add_(tie_break, alpha=1e-9)
        table = None if brood.per_group else tabulate(brood.group, space.groups)
        by_group = priority.view(space.groups, -1) if table is None else lookup(padded(priority, -1), table)

        breeds = highest(by_group.view(space.runs, -1), max(1, rows // space.runs // self.one_in)) | self.stalled
        if self.floor:
            breeds |= highest(by_group, max(1, int(self.floor * rows / space.groups))).view_as(breeds)
        return (
            true_indices(breeds) if table is None else table.take(true_indices(breeds.view_as(table) & (table < rows)))
        )
