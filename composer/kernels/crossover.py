"""Crossovers of two points in the unit cube. Each row gives one child."""

from functools import lru_cache

import torch
from torch import Generator, Tensor

from composer.kernels.indexing import lookup
from composer.kernels.routes import has_loop
from composer.kernels.sampling import LEVELS, levels, uniform
from composer.kernels.shapes import Genes, RowValues


@lru_cache(maxsize=32)
def _sbx_quantiles(index: float, gene_rate: float, exchange: bool, device: torch.device) -> Tensor:
    """How far a gene goes from its own parent (0) towards the other (1), at each of `LEVELS` equally likely draws."""
    crossed = round(LEVELS * gene_rate / 2) * 2
    count = crossed // 2 if exchange else crossed
    u = (torch.arange(count, dtype=torch.float64, device=device) + 0.5) / count
    spread = torch.where(u < 0.5, 2 * u, 1 / (2 - 2 * u)) ** (1 / (index + 1))
    steps = (1 - torch.cat([spread, -spread] if exchange else [spread])) / 2
    return torch.cat([steps, steps.new_zeros(LEVELS - crossed)]).float()


def sbx(
    a: Genes,
    b: Genes,
    random: Generator,
    *,
    index: float,
    probability: float = 1.0,
    gene_rate: float = 1.0,
    exchange: bool = False,
    other_side: float = 0.0,
) -> Genes:
    """An SBX child on the side of `a`, or with probability `other_side` on the side of `b`.

    A row is crossed with `probability` and else copies `a`. A gene is crossed with `gene_rate`, and with `exchange` it
    then lands near either parent alike. One 16-bit draw picks all that happens to a gene from a table of the
    distribution's quantiles, in place of three draws and a power.
    """
    steps = _sbx_quantiles(index, gene_rate, exchange, random.device)
    draws = levels(random, a.shape[0], a.shape[1] + 2)
    return cross_by_table(a, b, draws, steps, round(probability * LEVELS), round(other_side * LEVELS))


@has_loop
def cross_by_table(a: Genes, b: Genes, draws: Tensor, steps: Tensor, crossed: int, flipped: int) -> Genes:
    genes, draws = a.shape[1], draws.int()
    flips = draws[:, genes + 1, None] < flipped
    start, goal = torch.where(flips, b, a), torch.where(flips, a, b)
    return torch.where(draws[:, genes, None] < crossed, start + lookup(steps, draws[:, :genes]) * (goal - start), a)


def bounded_sbx(a: Genes, b: Genes, random: Generator, *, index: float, probability: RowValues) -> Genes:
    """jMetal's SBX: half of the genes are those of `b`, and the rest are crossed with a spread that ends at the walls.

    A row is crossed with its `probability`, and else copies `a`.
    """
    draws = uniform(random, a.shape[0], a.shape[1] + 1, dtype=torch.float32)
    return cross_within_walls(a, b, draws, float(index), probability.float())


@has_loop
def cross_within_walls(a: Genes, b: Genes, draws: Tensor, index: float, probability: RowValues) -> Genes:
    draw = 4 * draws[:, :-1].to(a.dtype) - 1  # its sign is the side, and from 1 up the gene is not crossed
    middle, half, side = (a + b) / 2, (a - b).abs() / 2, draw.sign()
    reach = draw.abs() * (2 - (half / (0.5 + side * (0.5 - middle))).clamp(max=1) ** (index + 1))
    spread = torch.where(reach <= 1, reach, 1 / (2 - reach)) ** (1 / (index + 1))
    child = torch.where((draw >= 1) | (half == 0), b, middle + side * half * spread)
    return torch.where(draws[:, -1:] < probability.unsqueeze(1), child, a)


def binomial(offered: Genes, parent: Genes, rate: float | Tensor, random: Generator) -> Genes:
    """Each gene from `offered` with probability `rate`, one for all rows or one for each, and one gene always."""
    rates = rate.flatten() if isinstance(rate, Tensor) else parent.new_full((1,), rate)
    return take_by_coins(offered, parent, levels(random, parent.shape[0], parent.shape[1] + 1), rates)


@has_loop
def take_by_coins(offered: Genes, parent: Genes, draws: Tensor, rate: Tensor) -> Genes:
    genes, draws = parent.shape[1], draws.long()
    taken = draws[:, :genes] < rate.unsqueeze(1) * LEVELS
    return torch.where(taken.scatter_(1, draws[:, genes, None] * genes // LEVELS, True), offered, parent)
