from dataclasses import dataclass

import torch
from torch import Generator

from composer import Brood, Outcome, Source, State
from composer.kernels import costs
from composer.kernels.dominance import fitness_order
from composer.kernels.indexing import count_by, indices, lookup, padded, tabulate, true_indices
from composer.kernels.shapes import Genes, GroupCounts, PlaceIndex, RowIndex
from composer.toolbox import Checked, Count, integers


@dataclass(kw_only=True)
class ExternalSamples(Checked, Source):
    """Adds a few children to each task's generation, which learn from one random other task.

    The source of MTES-KG (Li, Gong and Li, 2024). Their donor is the mean of the better half of that task's last
    generation, but for one point drawn at random.

    Args:
        most: tau at the start, and its limit: how many children are added.
        period: after this many steps, tau rises by 1 if more than half of the added children were in the better half of
            their generation, or if there were none. Otherwise it falls by 1.
    """

    papers = ("li2024mteskg",)

    most: Count = 2
    period: Count = 50

    def start(self, state: State, random: Generator) -> None:
        self.count = torch.full_like(state.space.group, self.most)
        self.made, self.successes = torch.zeros_like(self.count), torch.zeros_like(self.count)
        self._keep_better_half(state.members, state.member(state.space.group.unsqueeze(1), state.order), state.size)
        self.added = 0

    def choose(self, state: State, brood: Brood, random: Generator) -> Brood:
        space = state.space
        count = self.count * (space.tasks > 1 and state.transfer_enabled)
        extra = brood.take(true_indices(brood.turn(state) < lookup(count, brood.group)))
        source = lookup(space.other_group(space.group, random), extra.group)
        self.added = len(extra)
        return Brood.join([brood, extra.replace(source=source, mates=None, donors=self._donors(source, random))])

    def observe(self, state: State, brood: Brood, outcome: Outcome, random: Generator) -> None:
        groups, rows = state.space.groups, len(brood)
        if rows:
            table = tabulate(brood.group, groups)
            ranked = table.gather(1, fitness_order(lookup(padded(outcome.f, costs.empty(outcome.f.dtype)), table)))
            added = brood.group[rows - self.added :]
            self._keep_better_half(outcome.x, ranked, count_by(brood.group[: rows - self.added], groups))
            in_better_half = indices(ranked.shape[1], ranked) < self.half.unsqueeze(1)
            self.successes = self.successes + (in_better_half & (ranked >= rows - self.added)).sum(1)
            self.made = self.made + count_by(added, groups)
        if state.step % self.period == 0:
            pays = (2 * self.successes > self.made) | (self.made == 0)
            self.count = (self.count + 2 * pays - 1).clamp(0, self.most)
            self.made, self.successes = torch.zeros_like(self.count), torch.zeros_like(self.count)

    def _keep_better_half(self, x: Genes, ranked: PlaceIndex, size: GroupCounts) -> None:
        """Keep the better half of each group's `size` points, given their rows of `x` from best to worst."""
        self.half, ranked = size // 2, ranked[:, : max(1, ranked.shape[1] // 2)]
        within = indices(ranked.shape[1], ranked) < self.half.unsqueeze(1)
        self.better = lookup(x, ranked * within) * within.unsqueeze(2)

    def _donors(self, source: RowIndex, random: Generator) -> torch.Tensor:
        """With fewer than two points in that half they are NaN, so that a mate stands in."""
        half = lookup(self.half, source)
        left_out = self.better[source, integers(half, random, len(source))]
        mean = (lookup(self.better.sum(1), source) - left_out) / (half - 1).unsqueeze(1)
        return mean.where((half > 1).unsqueeze(1), torch.nan).unsqueeze(1)
