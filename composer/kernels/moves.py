"""Whole moves in one kernel each. They take `Brood.relatives`, and read the members' genes where these lie."""

from math import log
from typing import NamedTuple

import torch
from jaxtyping import Float, Int
from torch import Generator, Tensor

from composer.kernels.crossover import take_by_coins
from composer.kernels.routes import has_loop
from composer.kernels.sampling import levels
from composer.kernels.shapes import Genes, GroupCounts, GroupGenes, PerGene, RowIndex, RowValues

Mates = Int[Tensor, "rows mates"]
Relatives = tuple[Genes, RowIndex, Mates, RowIndex | None]
"""A table of genes, parents and mates in it, and the rows of those two that count; None if all do."""

# The points of a formula. The mates have their own numbers, from 0.
PARENT, GIVEN, NOTHING = -1, -2, -3


class Formula(NamedTuple):
    """base + F (head - tail + second_head - second_tail), crossed with `kept`.

    Each field names a point: a mate by its number, the `PARENT`, or the point that is `GIVEN` for the row. With
    `halfway_to`, the base is the middle between the two.
    """

    base: int
    head: int
    tail: int
    second_head: int = NOTHING
    second_tail: int = NOTHING
    halfway_to: int = NOTHING
    kept: int = PARENT


def differential(
    relatives: Relatives, given: Genes | None, formula: Formula, weight: Tensor, rate: Tensor | None, random: Generator
) -> Genes:
    """Children of differential evolution.

    Args:
        relatives: a table of genes, and each child's parent and mates in it.
        given: one more point for each child, if the formula names one.
        formula: the rule.
        weight: F, one for all rows or one for each.
        rate: CR of the binomial crossover in the same form, or None for no crossover.
        random: draws the crossover's coins.
    """
    table, parent, mates, rows = relatives
    coins = None if rate is None else levels(random, (parent if rows is None else rows).shape[0], table.shape[1] + 1)
    return apply_formula(table, parent, mates, rows, given, formula, weight, coins, rate)


@has_loop
def apply_formula(
    table: Genes,
    parent: RowIndex,
    mates: Mates,
    rows: RowIndex | None,
    given: Genes | None,
    formula: Formula,
    weight: Tensor,
    coins: Tensor | None,
    rate: Tensor | None,
) -> Genes:
    parent, mates = _in_rows(parent, mates, rows)
    points = {GIVEN: given}
    for name in dict.fromkeys(formula[: None if coins is not None else -1]).keys() - {GIVEN, NOTHING}:
        points[name] = table.index_select(0, parent if name == PARENT else mates[:, name])
    base, head, tail, second_head, second_tail, halfway_to, kept = (points.get(name) for name in formula)
    assert base is not None and head is not None and tail is not None
    step = head - tail
    if second_head is not None and second_tail is not None:
        step.add_(second_head).sub_(second_tail)
    x = step.mul_(weight.unsqueeze(1)).add_(base if halfway_to is None else base.lerp(halfway_to, 0.5))
    return x if coins is None or rate is None or kept is None else take_by_coins(x, kept, coins, rate)


def _in_rows(parent: RowIndex, mates: Mates, rows: RowIndex | None) -> tuple[RowIndex, Mates]:
    return (parent, mates) if rows is None else (parent.index_select(0, rows), mates.index_select(0, rows))


@has_loop
def change_one_gene(
    table: Genes,
    parent: RowIndex,
    mates: Mates,
    rows: RowIndex | None,
    gene: RowIndex,
    draws: Float[Tensor, "4 rows"],
    noise: RowValues,
    finest: float,
    redraw: float,
) -> Genes:
    """Each parent with one `gene` set to its own or its first mate's value plus noise, or with `redraw` drawn anew.

    The scale of the noise is log-uniform from `finest` to 1/2. A table of one column holds that gene alone.
    """
    parent, mates = _in_rows(parent, mates, rows)
    whose, scale, kind, anew = draws
    gene = gene.clamp(max=table.shape[1] - 1)
    value = table[parent.where(whose < 0.5, mates[:, 0]), gene]
    value += 0.5 * (scale * log(2 * finest)).exp() * noise.to(value.dtype)
    return table.index_select(0, parent).scatter_(1, gene.unsqueeze(1), anew.where(kind < redraw, value).unsqueeze(1))


@has_loop
def nudge_genes(x: Genes, rows: RowIndex, gene: RowIndex, scale: RowValues, noise: RowValues, finest: float) -> Genes:
    """`x` with noise on one `gene` of these `rows`, mirrored at the walls. `x` may be changed in place.

    The uniform draws `scale` make the scale of the noise log-uniform from `finest` to 1/2.
    """
    moved = x[rows, gene] + 0.5 * (scale * log(2 * finest)).exp() * noise.to(x.dtype)
    return x.index_put((rows, gene), 1 - (moved % 2 - 1).abs())


@has_loop
def vary_trait(
    parents: RowValues,
    noise: RowValues,
    anew: RowValues,
    coins: RowValues,
    low: float,
    high: float,
    step: float,
    redraw: float,
    wraps: bool,
) -> RowValues:
    """The `parents`' values after a normal `step`, or where a coin is below `redraw` a uniform value of the range."""
    stepped = parents + step * noise.to(parents.dtype)
    stepped = low + (stepped - low) % (high - low) if wraps else stepped.clamp(low, high)
    return (low + (high - low) * anew).where(coins < redraw, stepped)


@has_loop
def match_moments(
    x: Genes, source: RowIndex, group: RowIndex, mean: PerGene, deviation: PerGene, kind: Tensor
) -> Genes:
    """The points that lie in each row's `group` as `x` lies in its `source`; `x` itself where `kind` is above 1/2."""
    standardised = (x - mean[source]) / deviation[source]
    return x.where(kind.unsqueeze(1) > 0.5, mean[group] + deviation[group] * standardised)


@has_loop
def follow_moments(
    x: GroupGenes, size: GroupCounts, mean: PerGene, deviation: PerGene, memory: float, least: float
) -> tuple[PerGene, PerGene]:
    """A `mean` and a `deviation` that keep the share `memory`, and take the rest from each group's `size` members.

    The members' deviation has N - 1 in the denominator, and `least` is added to it.
    """
    size = size.unsqueeze(1)
    alive = (torch.arange(x.shape[1], device=x.device) < size).unsqueeze(2)
    now = (x * alive).sum(1) / size
    spread = (((x - now.unsqueeze(1)) * alive).square().sum(1) / (size - 1).clamp(min=1)).sqrt() + least
    return now.lerp(mean, memory), spread.lerp(deviation, memory)
