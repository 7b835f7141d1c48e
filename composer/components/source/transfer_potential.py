from dataclasses import dataclass

import torch
from torch import Generator

from composer import Brood, Outcome, Source, State
from composer.engine import HasOwnTraits
from composer.kernels.indexing import lookup, padded, repeat_each, tabulate, true_indices
from composer.kernels.potential import follow_potential, leading_rows, priorities, send_away
from composer.kernels.sampling import chance, uniform
from composer.kernels.shapes import RowIndex
from composer.toolbox import Checked, Count, Rate, Wrapper


@dataclass(kw_only=True)
class TransferPotential(Checked, Wrapper, HasOwnTraits, Source):
    """Lets only the members of highest transfer potential breed, and sends some of their children to another task.

    The decomposition-based transfer selection of MMTEA-DTS (Lin et al.), Algorithms 2 and 4. Let d be the relative
    improvement of a member's place in a step (equation 9), and d_M the median of the positive ones. The member's
    potential TV becomes 1 if d > d_M, and otherwise max(TV - d_M + d, 0) (equation 10). After a step without any
    improvement all members breed.

    Args:
        one_in: a. One in so many members breeds, ranked over all tasks of a run.
        rate: the probability Tp that a child goes to another task.
        floor: the share of each task's members that breed in any case, since a slow task could otherwise starve.
        children: how many children each breeder has in a step. More make the steps fewer and larger, which is faster.
        inner: a source that decides about the breeders' transfers in place of `rate`, or None.
    """

    papers = ("lin-mmteadts",)

    one_in: Count = 5
    rate: Rate = 0.1
    floor: Rate = 0.0
    children: Count = 1
    inner: Source | None = None

    def start(self, state: State, random: Generator) -> None:
        super().start(state, random)
        self.declare(state, potential=state.members.new_ones(len(state.members)))
        self.stalled = state.space.group.new_ones(state.space.runs, 1, dtype=torch.bool)

    def choose(self, state: State, brood: Brood, random: Generator) -> Brood:
        rows = self._breeders(state, brood, random)
        brood = brood.part(rows if self.children == 1 else repeat_each(rows, self.children))
        if self.inner:
            return self.inner.choose(state, brood, random)
        if state.space.tasks == 1 or not state.transfer_enabled:
            return brood
        leaves = chance(self.rate, random, len(brood))
        target = state.space.other_group(brood.group, random)
        group, parent, mates = send_away(leaves, brood.group, brood.parent, target, state.random_member(target, random))
        return brood.redirect(state, group, parent).replace(mates=mates)

    def observe(self, state: State, brood: Brood, outcome: Outcome, random: Generator) -> None:
        super().observe(state, brood, outcome, random)
        potential, self.stalled = follow_potential(
            self.trait(state, "potential"), outcome.improvement, state.space.runs
        )
        self.update(state, potential=potential)

    def _breeders(self, state: State, brood: Brood, random: Generator) -> RowIndex:
        """The rows of highest potential, ties at random; all rows where the last step replaced nobody."""
        space, rows = state.space, len(brood)
        priority = priorities(self.trait(state, "potential"), brood.parent, uniform(random, rows, dtype=torch.float32))
        of_run = max(1, rows // space.runs // self.one_in)
        of_group = max(1, int(self.floor * rows / space.groups)) if self.floor else 0
        if brood.per_group:
            return leading_rows(priority, space.groups, self.stalled, of_run, of_group)
        table = tabulate(brood.group, space.groups)
        chosen = table.take(
            leading_rows(lookup(padded(priority, -1), table), space.groups, self.stalled, of_run, of_group)
        )
        return lookup(chosen, true_indices(chosen < rows))
