from dataclasses import dataclass

import torch
from torch import Generator, Tensor

from composer import Brood, Outcome, Source, State
from composer.engine import Sizes
from composer.kernels.gaussians import cholesky, moments, squared_mahalanobis
from composer.kernels.indexing import count_by, indices, lookup, padded, sum_by, tabulate, true_indices
from composer.kernels.sampling import chance, uniform
from composer.kernels.shapes import RowIndex
from composer.toolbox import Checked, Count, Rate


@dataclass(kw_only=True)
class AnomalyDetection(Checked, Source):
    """Now and then gives a task extra children: the members of other tasks that look least odd among its own.

    MTEA-AD (Wang et al., 2022). Oddness is the Mahalanobis distance under a Gaussian of the task's latest children. The
    number of migrants follows the share of the last ones that survived.

    Args:
        rate: the probability that a task gets migrants in a step.
        sources: the most other tasks, drawn at random, whose members are considered.
    """

    papers = ("wang2022mteaad",)

    rate: Rate = 0.1
    sources: Count = 10

    def bytes_needed(self, sizes: Sizes) -> int:
        """A covariance matrix and its factor for each receiver, and copies of the members on offer to it."""
        offered = min(self.sources, sizes.tasks - 1) * sizes.pop_size
        return 8 * self._most_receivers(sizes) * sizes.genes * (5 * sizes.genes + 6 * offered) if offered else 0

    def pair_bytes(self, sizes: Sizes) -> int:
        """A draw for each task that a receiver might be offered."""
        return 8 * self._most_receivers(sizes) * sizes.tasks

    def _most_receivers(self, sizes: Sizes) -> int:
        """Their expected number in a step, and over six deviations more."""
        return min(sizes.groups, int(self.rate * sizes.groups + 3 * sizes.groups**0.5) + 1)

    def start(self, state: State, random: Generator) -> None:
        self.survival = state.x.new_zeros(state.space.groups, dtype=torch.float64)
        self.latest, self.latest_group = state.members, Brood.even(state, state.places).group

    def choose(self, state: State, brood: Brood, random: Generator) -> Brood:
        space = state.space
        self.own_rows = len(brood)
        rows = tabulate(brood.group, space.groups)
        receivers = true_indices(chance(self.rate, random, space.groups) & (rows[:, 0] < len(brood)))
        if space.tasks == 1 or not state.transfer_enabled or not len(receivers):
            return brood

        pool, oddness = self._oddness(state, receivers, random)
        oddness, order = oddness.sort(stable=True)
        distinct = (oddness < torch.inf) & (oddness.diff(prepend=oddness[:, :1] - 1) != 0)
        quota = (self.survival[receivers] * distinct.sum(1)).ceil().clamp(min=1)
        taken = true_indices(distinct & (distinct.cumsum(1) <= quota.unsqueeze(1)))
        migrant, group = pool.gather(1, order).take(taken), receivers[taken // pool.shape[1]]

        # A migrant borrows its parent and its place in a sweep from one of the task's own children.
        template = rows[group, indices(len(group), group) % count_by(brood.group, space.groups)[group]]
        extra = brood.take(template).replace(source=migrant // state.places, mates=migrant.unsqueeze(1))
        return Brood.join([brood, extra])

    def observe(self, state: State, brood: Brood, outcome: Outcome, random: Generator) -> None:
        if not len(brood):
            return
        group, accepted = brood.group[self.own_rows :], outcome.accepted[self.own_rows :]
        tried = count_by(group, state.space.groups)
        self.survival = (sum_by(group, accepted.double(), len(tried)) / tried).where(tried > 0, self.survival)
        self.latest, self.latest_group = outcome.x[: self.own_rows], brood.group[: self.own_rows]

    def _oddness(self, state: State, receivers: RowIndex, random: Generator) -> tuple[Tensor, Tensor]:
        """The foreign members on offer to each receiver, and their distances under its Gaussian."""
        space = state.space
        draw = uniform(random, len(receivers), space.tasks).scatter_(1, space.task[receivers].unsqueeze(1), -1)
        tasks = draw.topk(min(self.sources, space.tasks - 1)).indices
        sources = space.first_of_run[receivers].unsqueeze(1) + tasks
        pool = state.member(sources.unsqueeze(2), indices(state.places, tasks)).flatten(1)

        rows = tabulate(self.latest_group, space.groups)[receivers]
        scatter = uniform(random, len(receivers), state.places // 100, space.genes, dtype=space.dtype)
        points = torch.cat([lookup(padded(self.latest, 0), rows), scatter], 1)
        counted = torch.cat([rows < len(self.latest), scatter[..., 0] >= 0], 1)
        mean, covariance = moments(points, counted)
        oddness = squared_mahalanobis(lookup(state.members, pool), mean, cholesky(covariance, 1e-5))
        return pool, oddness.masked_fill_(~state.alive.take(pool), torch.inf)
