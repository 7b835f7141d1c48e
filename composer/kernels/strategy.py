"""A generation of CMA-ES for many groups at once (Hansen, "The CMA Evolution Strategy: A Tutorial").

A sample is mean + step A z for a standard normal z. The `factor` A is a matrix for each group, or only its diagonal if
the distribution is separable. `real` is 1 for a task's own genes and 0 for the others. All values are float64.
"""

from typing import TypeAlias

import torch
from jaxtyping import Bool, Float, Int
from torch import Tensor

from composer.kernels.indexing import indices, true_indices
from composer.kernels.routes import has_loop
from composer.kernels.shapes import Genes, GroupObjectives, PerGene, RowIndex, RowMask
from composer.kernels.strategy_rates import Constants
from composer.kernels.walls import MARGIN, mirror

Column: TypeAlias = Float[Tensor, "groups 1"]
Flags: TypeAlias = Bool[Tensor, "groups 1"]

ROUNDING = 1e-10
"""A cost that is lower than another by less than this share of its size is no lower."""


@has_loop
def on_real_genes(noise: Genes, real: PerGene, group: RowIndex) -> Genes:
    """The `noise` in float64, and 0 on the genes that each row's group lacks."""
    return real.index_select(0, group).mul_(noise)


@has_loop
def around_mean(shaped: Genes, mean: PerGene, step: Column, group: RowIndex) -> Genes:
    """mean + step `shaped`, with those of each row's group."""
    return mean.index_select(0, group).addcmul_(step.index_select(0, group), shaped)


@has_loop
def altered_rows(x: Genes, made: Genes) -> tuple[RowMask, RowIndex]:
    """The rows in which `x` differs from what was `made`, as a mask and as a list."""
    altered = (x != made).any(1)
    return altered, true_indices(altered)


@has_loop
def order_within_walls(
    order: Int[Tensor, "groups samples"],
    z: Float[Tensor, "groups samples genes"],
    sizes: Int[Tensor, " groups"],
    real: PerGene,
    factor: Tensor,
    mean: PerGene,
    step: Column,
    penalty: float,
) -> Int[Tensor, "groups samples"]:
    """The `order` after each group's first `sizes` samples have lost ranks for lying outside the cube.

    A sample falls by the share `penalty` of those ranks, times the sum of its squared distances beyond the walls. Each
    distance is measured in deviations of its gene.
    """
    z = z.gather(1, order.unsqueeze(2).expand_as(z))
    shaped = z * factor.unsqueeze(1) if factor.ndim == 2 else z @ factor.mT
    points, deviations = mean.unsqueeze(1) + step.unsqueeze(1) * shaped, gene_deviations(factor, step, real)
    beyond = (points - points.clamp(-MARGIN, 1 + MARGIN)) / deviations.unsqueeze(1)
    rank, sizes = indices(order.shape[1], order), sizes.unsqueeze(1)
    fallen = rank + penalty * beyond.where(deviations.unsqueeze(1) > 0, 0).square().sum(2) * sizes
    return order.gather(1, fallen.where(rank < sizes, torch.inf).argsort(dim=1, stable=True))


@has_loop
def adapt(
    z: Float[Tensor, "groups samples genes"],
    foreign: Bool[Tensor, "groups samples"],
    order: Int[Tensor, "groups samples"],
    table: Tensor,
    real: PerGene,
    factor: Tensor,
    mean: PerGene,
    step: Column,
    step_path: PerGene,
    shape_path: PerGene,
    age: Column,
) -> tuple[Tensor, PerGene, Column, PerGene, PerGene, Column]:
    """The update U of the covariance after a generation, followed by the next values of the last five arguments.

    Args:
        z: each group's samples.
        foreign: which of them did not come from this distribution, and so get no negative weight.
        order: the samples from best to worst.
        table: the groups' `Constants`.
        real, factor, mean, step: the distribution.
        step_path, shape_path: p_sigma, and p_c in the coordinates of z.
        age: generations since the last restart.
    """
    rates, separable = Constants.of(table), factor.ndim == 2
    z, foreign = z.gather(1, order.unsqueeze(2).expand_as(z)), foreign.gather(1, order)
    selected = (rates.weights.unsqueeze(1) @ z).squeeze(1)
    mean = mean + step * (selected * factor if separable else (factor @ selected.unsqueeze(2)).squeeze(2))
    age = age + 1

    step_path = (1 - rates.step_rate) * step_path + rates.step_push * selected
    length = torch.linalg.vector_norm(step_path, dim=1, keepdim=True)
    # While the step is still growing fast, the shape's path rests, or it would stretch the covariance too.
    steady = length < rates.long_path * (1 - (1 - rates.step_rate) ** (2 * age)).sqrt()
    shape_path = (1 - rates.path_rate) * shape_path + steady * rates.path_push * selected
    step = step * (rates.step_speed * (length / rates.expected_length - 1)).clamp(max=1).exp()

    negative = rates.negative_weights * ~foreign
    by_sample = rates.rank_mu_rate * (rates.weights + negative * rates.dim / z.square().sum(2).clamp(min=1e-100))
    decay = (rates.rank_one_rate + rates.rank_mu_rate * (1 + negative.sum(1, keepdim=True))) * real
    # The rank-one update is one more weighted outer product, of the path.
    vectors = torch.cat([z, shape_path.unsqueeze(1)], 1)
    weighted = vectors * torch.cat([by_sample, rates.rank_one_rate], 1).unsqueeze(2)
    update = (weighted * vectors).sum(1) - decay if separable else weighted.mT @ vectors - decay.diag_embed()
    return update, mean, step, step_path, shape_path, age


def gene_deviations(factor: Tensor, step: Column, real: PerGene) -> PerGene:
    """The standard deviation of each gene, and 0 for those that the task lacks."""
    return (factor.abs() if factor.ndim == 2 else torch.linalg.vector_norm(factor, dim=2)) * step * real


@has_loop
def confine(
    factor: Tensor, real: PerGene, mean: PerGene, step: Column, most: float, far: float
) -> tuple[PerGene, Column, Column]:
    """The mean and the step, brought back to the cube, and the largest deviation of any gene before that.

    A mean that is more than `far` deviations from its mirror image becomes that image. The step shrinks until no gene's
    deviation is above `most`.
    """
    deviations, mirrored = gene_deviations(factor, step, real), mirror(mean)
    widest = deviations.amax(1, keepdim=True)
    return mirrored.where((mirrored - mean).abs() > far * deviations, mean), step * (most / widest).clamp(max=1), widest


@has_loop
def note_generation(
    cost: GroupObjectives,
    values: GroupObjectives,
    sizes: Int[Tensor, " groups"],
    best: Column,
    waited: Column,
    patience: Column,
    flat: float,
) -> tuple[Column, Column, Flags]:
    """Each attempt's `best` cost and the generations that it has `waited` since, and whether it has stalled.

    It has if it waited longer than its `patience`, or if the `values` at the first and at three quarters of the ranks
    differ by at most the share `flat`. Costs and values are summed over the objectives.
    """
    least = cost.double().sum(2).amin(1, keepdim=True)
    waited = (waited + 1) * (least >= best)
    first, spread = _first_and_spread(values, sizes)
    return best.minimum(least), waited, (spread <= flat * first.abs()).unsqueeze(1) | (waited > patience)


def _first_and_spread(values: GroupObjectives, sizes: Tensor) -> tuple[Tensor, Tensor]:
    """Each group's least sum of `values`, and how far above it the sum at three quarters of the ranks lies."""
    ranked = values.double().sum(2).sort().values
    return ranked[:, 0], ranked.gather(1, (3 * sizes // 4).unsqueeze(1)).squeeze(1) - ranked[:, 0]


def is_outdone(least: Tensor, reached: Tensor) -> Tensor:
    """Whether the `least` cost of a group lies below what its strategy has `reached`."""
    return least < reached - ROUNDING * reached.abs()


@has_loop
def hopeless_attempts(
    cost: GroupObjectives,
    groups: RowIndex,
    sizes: Tensor,
    dims: Tensor,
    least: Tensor,
    reached: Tensor,
    best: Column,
    age: Column,
    least_age: int,
    infeasible: float,
) -> Flags:
    """Which of these `groups` are outdone by another operator, and will not catch up in this attempt.

    What an attempt can still gain is taken to be the spread of its generation's `cost`, from the first to three
    quarters of the ranks, times its number of variables. It must be older than `least_age` and have a feasible sample.

    Args:
        cost, sizes, dims: the samples' costs, their number and the number of variables, for each of the `groups`.
        least, reached, best, age: for all groups, the least cost of the members, of the strategy's earlier attempts and
            of this attempt, and this attempt's generations.
    """
    least, reached, best, age = (each.flatten().index_select(0, groups) for each in (least, reached, best, age))
    first, spread = _first_and_spread(cost, sizes)
    settled = (age > least_age) & (first < infeasible) & (spread * dims < best - least)
    return (settled & is_outdone(least, reached.minimum(best))).unsqueeze(1)


@has_loop
def ended_attempts(widest: Column, mean: PerGene, stalled: Flags | None, collapsed: float) -> RowIndex:
    """The groups that have `stalled`, whose `widest` deviation has `collapsed`, or whose numbers are not finite."""
    ends = ~(widest > collapsed) | ~(widest + mean.sum(1, keepdim=True)).isfinite()
    return true_indices(ends if stalled is None else ends | stalled)
