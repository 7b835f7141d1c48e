"""The course of a generation of CMA-ES: ask for rows, sample them, rank them, adapt, and restart if it is time."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
import torch
from numpy.typing import NDArray
from pydantic import Field
from torch import Generator, Tensor

from composer import Brood, Operator, Outcome, State
from composer.components.strategy.attempts import COLLAPSED, CONSTRAINED_PATIENCE, Attempts
from composer.components.strategy.distribution import WIDEST, Distribution
from composer.components.strategy.lagrangian import Lagrangian
from composer.components.strategy.polishing import Polishing, start_of_polishing
from composer.components.strategy.samples import Generation, Samples
from composer.components.strategy.tables import rows_of
from composer.engine import AsksForRows, Sizes
from composer.engine.budget import Counts
from composer.kernels import costs
from composer.kernels.dominance import fitness_order
from composer.kernels.indexing import copy_of, count_by, indices, lookup
from composer.kernels.routes import to_device, to_host
from composer.kernels.sampling import normal, uniform
from composer.kernels.shapes import Genes, RowIndex
from composer.kernels.strategy import altered_rows, ended_attempts, on_real_genes, order_within_walls
from composer.kernels.strategy_rates import Constants, constants, default_size
from composer.kernels.walls import from_genes, to_genes
from composer.toolbox import Checked, Count, NonNegative

LARGEST_GROWTH = 512
"""Generations grow to at most this many times their first size."""
INTEGER_DEVIATION = 0.2
"""An integer's deviation stays at least this share of one step between its values, so that it can still change."""


@dataclass(kw_only=True)
class EvolutionStrategy(Checked, AsksForRows, Operator):
    """Samples each child from a normal distribution whose mean, step size and shape it learns for each task.

    CMA-ES (Hansen, "The CMA Evolution Strategy: A Tutorial", 2016). It asks for the rows that a generation lacks, and
    uses all rows if the population plans more. Transfers and mutated children are ranked with its own samples.

    Args:
        step: sigma at the start of each attempt, as a share of the cube's side.
        active: whether the worse half of a generation shrinks the covariance in its directions.
        restarts: whether an attempt that has stalled is followed by a new one. One that has collapsed always is.
        growth: by how much each restart multiplies the size of a generation; 2 is IPOP (Auger and Hansen, 2005).
        lagrangian: whether constraints are handled by an augmented Lagrangian, or by ranking feasible points first.
        separable_above: with more genes than this only the variances are learned (Ros and Hansen, 2008).
        wall_penalty: the share of a generation's ranks that a sample loses for each gene that lay one deviation
            outside the cube before it was mirrored. It grows with the square of that distance.
        polish: whether, with `restarts`, an attempt begins at the task's best point if another operator found it. An
            attempt that has settled far above that point is given up for it.
    """

    papers = ("hansen2016cmaes", "auger2005ipop")

    step: Annotated[float, Field(gt=0, le=WIDEST)] = 0.2
    active: bool = True
    restarts: bool = True
    growth: Annotated[float, Field(ge=1, le=10)] = 2.0
    lagrangian: bool = True
    separable_above: Count = 100
    wall_penalty: NonNegative = 0.0
    polish: bool = False

    mates = 0

    def bytes_needed(self, sizes: Sizes) -> int:
        return 0 if sizes.genes > self.separable_above else 4 * 8 * sizes.groups * sizes.genes**2

    def start(self, state: State, random: Generator) -> None:
        space = state.space
        best = state.order[:, : max(1, state.places // 10)]
        weights = ((best.shape[1] + 0.5) / (indices(best.shape[1], best).double() + 1)).log()
        points = from_genes(lookup(state.members, state.member(space.group.unsqueeze(1), best)).double())
        self.distribution = self._round(state, (weights / weights.sum()) @ points, None)

        self.first_size = np.tile([default_size(dim) for dim in space.task_dims], space.runs)
        self.size, self.credit = self.first_size.copy(), np.zeros_like(self.first_size)
        self.grown_size = self.first_size.copy()  # that of the last attempt that did not polish
        self.polishing = Polishing(state) if self.polish and self.restarts else None
        self.samples = Samples(space.groups)
        nothing = torch.zeros_like(self.distribution.step)
        self.attempts = Attempts(best=nothing + torch.inf, waited=nothing)
        self.constraints = Lagrangian(multipliers=nothing[:, :0], penalties=nothing[:, :0])
        self.least = INTEGER_DEVIATION * space.cell.double() if space.cell.any() else None
        self.drawn = self.made = state.members[:0]

    def request(self, state: State, planned: Brood, random: Generator) -> Brood:
        """Fill each group's rows up towards a generation. All groups earn rows equally fast, so none gets ahead."""
        state.shared["distribution"] = self.distribution
        have = to_host(count_by(planned.group, state.space.groups))
        self.credit += min(self.size.tolist())
        counts = np.maximum(have, np.minimum(self.size - self.samples.total, self.credit) * (have > 0))
        self.credit = np.minimum(np.maximum(self.credit - counts, 0), self.size)
        return planned if counts.tolist() == have.tolist() else _repeated(planned, have, counts)

    def breed(self, state: State, brood: Brood, random: Generator) -> Genes:
        self.drawn = on_real_genes(normal(random, len(brood), state.space.genes), self.distribution.real, brood.group)
        self.made = to_genes(self.distribution.points(self.drawn, brood)).to(state.space.dtype)
        return copy_of(self.made)

    def observe_transfers(self, state: State, brood: Brood, outcome: Outcome) -> None:
        z = self.distribution.whiten(from_genes(outcome.x.double()), brood.group)
        self.samples.add(brood.group, z, torch.ones_like(brood.transfers), outcome, own=False)

    def observe(self, state: State, brood: Brood, outcome: Outcome, random: Generator) -> None:
        if len(brood):
            z, (altered, rows) = self.drawn, altered_rows(outcome.x, self.made)
            if rows.shape[0]:
                points = from_genes(lookup(outcome.x, rows).double())
                z = z.index_copy(0, rows, self.distribution.whiten(points, lookup(brood.group, rows)))
            self.samples.add(brood.group, z, altered, outcome, own=True)
        complete = self.samples.total >= self.size
        if np.count_nonzero(complete):
            self._learn(state, complete, random)

    def _learn(self, state: State, complete: NDArray[np.bool_], random: Generator) -> None:
        """Adapt the distributions of the groups that have a whole generation, and restart those that are done."""
        space, sizes = state.space, np.maximum(self.size, self.samples.own)[complete]
        dims = space.group_dims[complete]
        generation = self.samples.pop(complete)
        groups, width = generation.groups, generation.z.shape[1]
        part = self.distribution.take(groups)
        rates = constants(tuple(sizes.tolist()), tuple(dims.tolist()), width, self.active, part.separable, space.device)

        order, values = self._rank(generation, rates)
        if self.wall_penalty:
            shape = part.real, part.factor, part.mean, part.step
            order = order_within_walls(order, generation.z, to_device(sizes, order), *shape, self.wall_penalty)
        update = part.advance(generation.z, generation.foreign, order, rates)
        least = None if self.least is None else rows_of(self.least, groups)
        widest = part.reshape(self._shared_update(state, groups, part, update, rates), least)
        self.distribution.put(groups, part)

        stalled = self._stalled(state, generation, values, sizes, dims) if self.restarts else None
        ended = ended_attempts(widest, part.mean, stalled, COLLAPSED)
        if ended.shape[0]:
            self._restart(state, ended if groups is None else lookup(groups, ended), random)

    def _rank(self, generation: Generation, rates: Constants) -> tuple[Tensor, Tensor]:
        """Each group's samples from best to worst, and the values by which they were ranked."""
        if generation.values is None or generation.valid is None or not self.lagrangian:
            return fitness_order(generation.cost), generation.cost
        valid, count = generation.valid, self.samples.inequalities + self.samples.equalities
        f, c = generation.values.split([generation.cost.shape[2], count], 2)
        if self.constraints.penalties.shape[1] != count:
            nothing = c.new_zeros(len(self.size), count)
            self.constraints.put(None, Lagrangian(multipliers=nothing, penalties=nothing.clone()))
        part, equality = self.constraints.take(generation.groups), indices(count, c) >= self.samples.inequalities
        values = part.rank_values(f, c, valid, equality).nan_to_num(1e300).clamp(-1e300, 1e300)
        values = values.where(valid.unsqueeze(2), 1e301)
        order = fitness_order(values)
        part.adapt(c.gather(1, order.unsqueeze(2).expand_as(c)), valid.gather(1, order), equality, rates)
        self.constraints.put(generation.groups, part)
        return order, values

    def _shared_update(
        self, state: State, groups: RowIndex | None, part: Distribution, update: Tensor, rates: Constants
    ) -> Tensor:
        """The update that is applied to the covariance, to which a subclass may add what other tasks have learned."""
        return update

    def _stalled(self, state: State, generation: Generation, values: Tensor, sizes: Counts, dims: Counts) -> Tensor:
        patience = to_device((100 + 30 * dims / sizes)[:, None], values)
        if generation.values is not None:
            constrained = generation.values[..., values.shape[2] :].flatten(1).any(1, keepdim=True)
            patience = (patience * CONSTRAINED_PATIENCE).where(constrained, patience)
        attempts = self.attempts.take(generation.groups)
        counts = to_device(sizes, values), to_device(dims, values)
        stalled = attempts.note(generation.cost, values, counts[0], patience)
        self.attempts.put(generation.groups, attempts)
        if self.polishing is None:
            return stalled
        return stalled | self.polishing.hopeless(state, generation, self.attempts, self.distribution.age, *counts)

    def _restart(self, state: State, groups: RowIndex, random: Generator) -> None:
        """Begin a new attempt at a uniform point of the cube's inner 80%, with larger generations, or polish."""
        fresh = self._round(state, 0.1 + 0.8 * uniform(random, len(groups), state.space.genes), groups)
        polishes = torch.zeros_like(groups, dtype=torch.bool)
        if self.polishing is not None:
            polishes = self.polishing.is_due(state, groups, self.attempts)
            (mean, step), rows = start_of_polishing(state, groups), polishes.unsqueeze(1)
            fresh.mean, fresh.step = mean.where(rows, fresh.mean), step.where(rows, fresh.step)
        self.distribution.put(groups, fresh)

        # A run that has reached its target pays for no more samples, and larger generations would only cost time.
        best = lookup(self.attempts.best, groups).squeeze(1)
        unpaid = best.isfinite() & (best >= costs.empty(state.f.dtype))
        restarted, growing = groups.cpu().numpy(), groups[~(polishes | unpaid)].cpu().numpy()
        grown = np.ceil(self.growth * self.grown_size[growing])
        self.grown_size[growing] = np.minimum(grown, LARGEST_GROWTH * self.first_size[growing])
        self.size[restarted] = self.first_size[restarted]
        self.size[growing] = self.grown_size[growing]

        self.attempts.reset(groups)
        for values in (self.constraints.multipliers, self.constraints.penalties):
            values.index_fill_(0, groups, 0)

    def _round(self, state: State, mean: Tensor, groups: RowIndex | None) -> Distribution:
        real, step = rows_of(state.space.real_genes, groups).double(), mean.new_full((len(mean), 1), self.step)
        return Distribution.round(mean, step, real, separable=state.space.genes > self.separable_above)


def _repeated(planned: Brood, have: NDArray[np.int64], counts: NDArray[np.int64]) -> Brood:
    """`counts` rows for each group, made by going round the `have` rows that were planned for it."""
    nth = np.arange(len(counts)).repeat(counts)
    if planned.per_group != 1:
        turn = np.arange(len(nth)) - (counts.cumsum() - counts)[nth]
        nth = (have.cumsum() - have)[nth] + turn % have[nth]
    rows, sizes = to_device(nth, planned.group), set(counts.tolist())
    brood = planned.part(rows if planned.per_group else lookup(planned.group.argsort(stable=True), rows))
    brood.per_group = sizes.pop() if len(sizes) == 1 else None
    return brood
