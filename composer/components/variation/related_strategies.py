from dataclasses import dataclass

import numpy as np
import torch
from torch import Generator, Tensor
from torch.linalg import vector_norm

from composer import Brood, Outcome, State
from composer.components.partners import are_guesses, redrawn, short_lists
from composer.components.strategy.distribution import Distribution
from composer.components.strategy.evolution_strategy import EvolutionStrategy
from composer.components.strategy.probes import Probes
from composer.components.strategy.ties import Ties
from composer.engine import Sizes
from composer.kernels.costs import least_costs
from composer.kernels.indexing import best_row_by, count_by, indices, lookup, true_indices
from composer.kernels.shapes import Genes, RowIndex
from composer.kernels.strategy_rates import Constants
from composer.kernels.ties import tied_pairs
from composer.kernels.walls import from_genes
from composer.toolbox import Count

REACH_AFTER_JUMP = 0.5
"""After a jump, samples lie this share of its length away. Nearer ones end in worse dips of a rugged function."""
LEAST_SHRINKING = 0.1
RENEWAL_PERIOD = 10
"""After this many steps, a partner that was drawn at random and has not paid makes room for another."""


@dataclass(kw_only=True)
class RelatedStrategies(EvolutionStrategy):
    """Runs a CMA-ES for each task, and lets tasks that prove related learn their shape together and share good points.

    Each task has a short list of partners: all other tasks if they are few, and else the nearest by their `features`.
    The strategy is that of `EvolutionStrategy`, and the rules of sharing are ours.

    Args:
        step: sigma at the start of each attempt, as a share of the cube's side.
        active: whether the worse half of a generation shrinks the covariance in its directions.
        restarts: whether an attempt that has stalled is followed by a new one. One that has collapsed always is.
        growth: by how much each restart multiplies the size of a generation.
        lagrangian: whether constraints are handled by an augmented Lagrangian, or by ranking feasible points first.
        separable_above: with more genes than this only the variances are learned.
        wall_penalty: the share of the ranks that a sample loses for each gene one deviation outside the cube.
        polish: whether an attempt begins at the task's best point if another operator found it.
        partners: the length of each task's list.
        ties: whether tasks whose covariance updates predict each other's add them up.
        probes: whether, in the steps of a lane, a task also tries its partners' best points. If one of them is its best
            point so far, its mean jumps there.
    """

    partners: Count = 10
    ties: bool = True
    probes: bool = True

    def bytes_needed(self, sizes: Sizes) -> int:
        return 3 * super().bytes_needed(sizes)

    @property
    def most_partners(self) -> int:
        return self.partners

    def start(self, state: State, random: Generator) -> None:
        super().start(state, random)
        self.lists = short_lists(state.space, self.partners, random)
        self.shapes, self.trials = Ties(self.distribution, self.lists), Probes(self.lists)

    def request(self, state: State, planned: Brood, random: Generator) -> Brood:
        """The samples, and after them the probes."""
        brood = super().request(state, planned, random)
        if not (self.probes and brood.lane and state.may_transfer):
            return brood
        source = self.trials.plan(state, self.lists, count_by(brood.group, state.space.groups), random)
        if not (group := self.trials.group).shape[0]:
            return brood
        parent = state.best_member(group)
        return Brood.join([brood, Brood(group=group, source=source, parent=parent, lane=brood.lane)])

    def breed(self, state: State, brood: Brood, random: Generator) -> Genes:
        if not self.trials.group.shape[0]:
            return super().breed(state, brood, random)
        samples = brood.part(indices(len(brood) - len(self.trials.group), brood.group))
        return torch.cat([super().breed(state, samples, random), self.trials.points(state, self.lists)])

    def observe(self, state: State, brood: Brood, outcome: Outcome, random: Generator) -> None:
        if count := self.trials.group.shape[0]:
            samples, probes = indices(len(brood), brood.group).split([len(brood) - count, count])
            super().observe(state, brood.part(samples), outcome.take(samples), random)
            self._judge_probes(brood, outcome, samples, probes)
        else:
            super().observe(state, brood, outcome, random)
        if state.step % RENEWAL_PERIOD == 0 and are_guesses(state.space, self.lists):
            lists = redrawn(state.space, self.lists, self.trials.failing() & (self.shapes.evidence <= 0), random)
            self.trials.forget(lists != self.lists)
            self.shapes.untie(lists != self.lists)
            self.lists = lists

    def _judge_probes(self, brood: Brood, outcome: Outcome, samples: RowIndex, probes: RowIndex) -> None:
        group, costs = self.trials.group, outcome.f.double().sum(1)
        sampled, best = best_row_by(lookup(brood.group, samples), lookup(costs, samples), len(self.lists))
        paid_off = lookup(costs, probes) < lookup(sampled, group)
        if outcome.inequalities is not None or outcome.equalities is not None:
            # The Lagrangian nears the optimum from the infeasible side, so a probe must be more than just feasible.
            values = outcome.objectives.double().sum(1).nan_to_num(torch.inf, torch.inf)
            paid_off &= lookup(values, probes) < lookup(values, lookup(best, group))
        self.trials.credit(paid_off)
        records = true_indices(paid_off & (lookup(costs, probes) < lookup(least_costs(outcome.before.f), group)))
        if len(records):
            groups, rows = lookup(group, records), lookup(probes, records)
            self._jump(groups, lookup(outcome.x, rows))
            if self.polishing is not None:
                self.polishing.moved(groups, lookup(costs, rows))

    def _jump(self, groups: RowIndex, x: Genes) -> None:
        """Move these groups' means to the points `x`. They keep their shapes, and their steps follow the jumps."""
        part, point = self.distribution.take(groups), from_genes(x.double())
        length = vector_norm((point - part.mean) * part.real, dim=1, keepdim=True)
        reach = vector_norm(part.deviations(), dim=1, keepdim=True)
        part.mean, part.step = point, part.step * (REACH_AFTER_JUMP * length / reach).clamp(min=LEAST_SHRINKING)
        part.step_path, part.shape_path = 0 * part.step_path, 0 * part.shape_path
        self.distribution.put(groups, part)
        self.samples.drop(np.isin(np.arange(len(self.size)), groups.cpu().numpy()))

    def _shared_update(
        self, state: State, groups: RowIndex | None, part: Distribution, update: Tensor, rates: Constants
    ) -> Tensor:
        if not (self.ties and state.may_transfer):
            return update
        rate = rates.shape_rate
        part.factor, update = self.shapes.share(state, self.distribution, self.lists, groups, update, rate)
        receivers, sources = tied_pairs(self.shapes.tied, state.space.group if groups is None else groups, self.lists)
        if receivers.shape[0]:
            state.transfers_without_child.append((receivers, sources))
        return update

    def _restart(self, state: State, groups: RowIndex, random: Generator) -> None:
        super()._restart(state, groups, random)
        self.shapes.forget(groups)
