from dataclasses import dataclass

import torch
from torch import Generator, Tensor

from composer import Brood, Outcome, Source, State
from composer.engine import Sizes
from composer.kernels.dominance import advances
from composer.kernels.gaussians import moments, symmetric_divergence
from composer.kernels.indexing import best_row_by, indices, sum_by, true_indices
from composer.kernels.sampling import below, categorical, chance, uniform
from composer.toolbox import Checked, Count, Rate, Share


@dataclass(kw_only=True)
class ArchiveReward(Checked, Source):
    """Now and then lets all of a task's children learn from one other task, drawn by similarity and past success.

    MaTEA (Chen et al., 2020). A source is as likely as its score, which becomes `decay` score + reward / (1 + ln(1 +
    KL)). KL is the divergence between Gaussians of the two tasks' archives.

    Args:
        rate: the probability that a task's step is one of transfers.
        archive: the size of each task's archive, as a multiple of `pop_size`.
        entry: the probability that a member joins the archive in a step.
        decay: the share of the old score that is kept.
        penalty: a failure multiplies the source's reward by this, and a success divides it.
    """

    papers = ("chen2020matea",)

    rate: Rate = 0.1
    archive: Count = 3
    entry: Rate = 0.2
    decay: Rate = 0.8
    penalty: Share = 0.8

    def bytes_needed(self, sizes: Sizes) -> int:
        """For each task an archive, and a covariance matrix with its factor and inverse."""
        rows = 4 * self.archive * sizes.pop_size + 7 * sizes.genes
        return 8 * sizes.groups * sizes.genes * rows if sizes.tasks > 2 else 0

    def pair_bytes(self, sizes: Sizes) -> int:
        """The rewards, scores and divergences, and the gaps between the means in each gene."""
        return 8 * sizes.pairs * (8 + 2 * sizes.genes)

    def start(self, state: State, random: Generator) -> None:
        space = state.space
        self.reward = (indices(space.tasks, state.x) != space.task.unsqueeze(1)).double()
        self.score = torch.zeros_like(self.reward)
        if space.tasks > 2:  # with two there is no choice to make
            self.entries, self.filled = state.x.repeat(1, self.archive, 1), state.size

    def choose(self, state: State, brood: Brood, random: Generator) -> Brood:
        space = state.space
        self.imports = chance(self.rate, random, space.groups)
        if space.tasks > 2:
            renewed = self.decay * self.score + self.reward / (1 + self._divergence(state).log1p())
            self.score = renewed.where(self.imports.unsqueeze(1), self.score)
        self.partner = categorical(self.score if space.tasks > 2 else self.reward, space.group, random)
        source = space.sibling(space.group, self.partner).where(self.imports, space.group)
        return brood.replace(source=source.index_select(0, brood.group))

    def observe(self, state: State, brood: Brood, outcome: Outcome, random: Generator) -> None:
        if state.space.tasks <= 2:
            return
        self._update_archives(state, random)
        if len(brood):
            before = outcome.before
            wins = advances(outcome.f, brood.group, before.f, before.first_front, among=brood.transfers)
            success = sum_by(brood.group, wins.long(), state.space.groups) > 0
            factor = torch.full_like(self.reward[:, 0], self.penalty).pow_(self.imports * (1 - 2 * success))
            chosen = self.partner.unsqueeze(1)
            self.reward.scatter_(1, chosen, (self.reward.gather(1, chosen) * factor.unsqueeze(1)).clamp_(1e-100, 1e100))

    def _divergence(self, state: State) -> Tensor:
        """Between each task and the others of its run, on the genes that both have; huge if there are none."""
        space = state.space
        mean, covariance = moments(self.entries, indices(self.entries.shape[1], state.x) < self.filled.unsqueeze(1))
        mean, covariance = (part.unflatten(0, (space.runs, space.tasks)) for part in (mean, covariance))
        sets, set_of_pair = space.overlaps
        divergence = torch.full_like(self.reward, torch.inf)
        for number, genes in enumerate(sets):
            if len(genes):
                block = covariance.index_select(2, genes).index_select(3, genes)
                on_set = symmetric_divergence(mean.index_select(2, genes), block).flatten(0, 1)
                divergence = on_set.where(set_of_pair == number, divergence)
        return divergence.nan_to_num_(1e300)

    def _update_archives(self, state: State, random: Generator) -> None:
        groups, capacity, _ = self.entries.shape
        enters = (uniform(random, *state.alive.shape, dtype=torch.float32) < self.entry) & state.alive
        slot = enters.cumsum(1) + (self.filled - 1).unsqueeze(1)
        slot = slot.where(slot < capacity, below(capacity, random, *slot.shape))
        slot += capacity * state.space.group.unsqueeze(1)
        # Of two members that draw one slot, the later stays.
        _, member = best_row_by(slot.flatten(), torch.where(enters, 0.0, torch.inf).flatten(), groups * capacity)
        written = true_indices(member >= 0)
        self.entries.flatten(0, 1).index_copy_(0, written, state.members.index_select(0, member[written]))
        self.filled = (self.filled + enters.sum(1)).clamp_(max=capacity)
