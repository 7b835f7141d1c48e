from dataclasses import dataclass
from math import log

import numpy as np
import torch
from torch import Generator, Tensor

from composer.components.parameters import Count
from composer.components.partners import are_guesses, redrawn, short_lists
from composer.components.strategy.constants import Constants
from composer.components.strategy.distribution import Distribution
from composer.components.strategy.evolution_strategy import EvolutionStrategy
from composer.components.strategy.probes import FIRST_RATE, Probes
from composer.components.strategy.tables import rows_of
from composer.components.strategy.ties import Ties
from composer.engine import Brood, Outcome, Sizes, State
from composer.kernels.indexing import best_row_by, count_by, indices, lookup, true_indices
from composer.kernels.sampling import uniform
from composer.kernels.shapes import Genes, RowIndex
from composer.kernels.walls import from_genes

WARM_STEPS = 0.004, 0.03
"""The range from which an attempt that starts at a known point draws its step size."""
SHRINK = 0.1
NARROW = 0.25


@dataclass(kw_only=True)
class RelatedStrategies(EvolutionStrategy):
    """A CMA-ES for each task, where tasks that prove to be related learn their shape together and share good points.

    Each task has a short list of partners, the nearest by their `features` if there are many tasks.

    Args:
        partners: the length of that list.
        ties: whether tasks whose covariance updates predict each other's add them up.
        probes: whether a task tries its partners' best points. If one is its best point so far, its mean jumps there.
        warm_starts: whether every second restart may begin at a good point that the strategy did not find itself. The
            idea is from Nomura et al., "Warm Starting CMA-ES for Hyperparameter Optimization" (2021).
    """

    partners: Count = 10
    ties: bool = True
    probes: bool = True
    warm_starts: bool = True

    def bytes_needed(self, sizes: Sizes) -> int:
        return 3 * super().bytes_needed(sizes)

    def start(self, state: State, random: Generator) -> None:
        super().start(state, random)
        self.lists = short_lists(state.space, self.partners, random)
        self.shapes, self.trials = Ties(self.distribution, self.lists), Probes(state, self.lists)
        costs = state.f.double().sum(2).sort().values
        self.promising = costs[:, state.places // 20]
        """A probe that beats this cost, that of the first population's best twentieth, is worth starting from."""
        self.lead, self.lead_cost = state.x[:, 0].clone(), torch.full_like(self.promising, torch.inf)
        """The best probe since the last warm start."""
        self.own_record = costs[:, 0]
        self.cold_size, self.is_warm = self.size.copy(), np.zeros(len(self.size), bool)

    def request(self, state: State, planned: Brood, random: Generator) -> Brood:
        brood = super().request(state, planned, random)
        self.trials.group = brood.group[:0]
        if not (self.probes and brood.lane and state.may_transfer):
            return brood
        source = self.trials.plan(state, self.lists, count_by(brood.group, state.space.groups) > 0, random)
        if not len(source):
            return brood
        group = self.trials.group
        parent = state.member_of_rank(group, torch.zeros_like(group))
        return Brood.join([brood, Brood(group=group, source=source, parent=parent, lane=brood.lane)])

    def breed(self, state: State, brood: Brood, random: Generator) -> Genes:
        if not len(self.trials.group):
            return super().breed(state, brood, random)
        samples = brood.take(indices(len(brood) - len(self.trials.group), brood.group))
        return torch.cat([super().breed(state, samples, random), self.trials.points(state, self.lists)])

    def observe(self, state: State, brood: Brood, outcome: Outcome, random: Generator) -> None:
        group, self.trials.group = self.trials.group, self.trials.group[:0]
        if not len(group):
            super().observe(state, brood, outcome, random)
        else:
            own, probes = indices(len(brood), group).split([len(brood) - len(group), len(group)])
            x, cost = lookup(outcome.x, probes), lookup(outcome.f, probes).double().sum(1)
            brood, outcome = brood.take(own), outcome.take(own)
            sampled, _ = best_row_by(brood.group, outcome.f.double().sum(1), state.space.groups)
            paid_off = cost < lookup(sampled, group)
            self.trials.group = group
            self.trials.credit(paid_off)
            self.trials.group = group[:0]
            better = true_indices(cost < lookup(self.lead_cost, group))
            self.lead[group[better]], self.lead_cost[group[better]] = x[better], cost[better]
            super().observe(state, brood, outcome, random)
            record = true_indices(paid_off & (cost < lookup(outcome.before.f.double().sum(2).amin(1), group)))
            if len(record):
                self._jump(lookup(group, record), lookup(x, record))
        if len(brood) and state.step % 10 == 0 and are_guesses(state.space, self.lists):
            useless = (self.trials.success[:, :-1] < FIRST_RATE) & (self.shapes.evidence <= 0)
            lists = redrawn(state.space, self.lists, useless, random)
            new, self.lists = lists != self.lists, lists
            self.trials.success[:, :-1].masked_fill_(new, FIRST_RATE)
            self.shapes.evidence.masked_fill_(new, 0)
            self.shapes.tied.masked_fill_(new, False)

    def _jump(self, groups: RowIndex, x: Genes) -> None:
        """Move these groups' means to the points `x`. The new step is a share of the jump, and rather too small, since
        a step grows far faster than it shrinks."""
        part, point = self.distribution.take(groups), from_genes(x.double())
        distance = torch.linalg.vector_norm((point - part.mean) * part.real, dim=1, keepdim=True)
        reach = torch.linalg.vector_norm(part.deviations(), dim=1, keepdim=True)
        part.mean, part.step = point, part.step * (NARROW * distance / reach).clamp(min=SHRINK)
        part.step_path, part.shape_path = 0 * part.step_path, 0 * part.shape_path
        self.distribution.put(groups, part)
        self.lead_cost.index_fill_(0, groups, torch.inf)
        self.samples.drop(np.isin(np.arange(len(self.size)), groups.cpu().numpy()))

    def _shared_update(
        self, state: State, groups: RowIndex | None, part: Distribution, update: Tensor, rates: Constants
    ) -> Tensor:
        if not (self.ties and state.may_transfer):
            return update
        rate = rates.rank_one_rate + rates.rank_mu_rate
        part.factor, update = self.shapes.share(state, self.distribution, self.lists, groups, update, rate)
        receivers, slots = rows_of(self.shapes.tied, groups).nonzero().unbind(1)
        if len(receivers):
            receivers = receivers if groups is None else lookup(groups, receivers)
            state.transfers_without_child.append((receivers, self.lists[receivers, slots]))
        return update

    def _restart(self, state: State, groups: RowIndex, random: Generator) -> None:
        """A warm start is small and near a known point, and does not count towards the growth of the generations."""
        self.own_record[groups] = self.own_record[groups].minimum(self.attempts.best[groups, 0])
        restarted = groups.cpu().numpy()
        self.size[restarted] = self.cold_size[restarted]
        super()._restart(state, groups, random)
        self.shapes.forget(groups)

        best = state.member_of_rank(groups, torch.zeros_like(groups))
        best_cost = lookup(state.f.flatten(0, 1), best).double().sum(1)
        unpolished = best_cost < self.own_record[groups]
        warm = (unpolished | (self.lead_cost[groups] < self.promising[groups])).cpu().numpy()
        warm = warm & ~self.is_warm[restarted] & self.warm_starts
        self.is_warm[restarted] = warm
        self.cold_size[restarted[~warm]] = self.size[restarted[~warm]]
        if warm.any():
            self.size[restarted[warm]] = self.first_size[restarted[warm]]
            rows = torch.from_numpy(np.flatnonzero(warm)).to(groups.device)
            point = lookup(state.members, best).where(unpolished.unsqueeze(1), self.lead[groups])[rows]
            groups, (least, most) = groups[rows], WARM_STEPS
            self.distribution.mean[groups] = from_genes(point.double())
            self.distribution.step[groups] = least * (log(most / least) * uniform(random, len(groups), 1)).exp()
            self.own_record[groups], self.lead_cost[groups] = best_cost[rows], torch.inf
