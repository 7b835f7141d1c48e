"""Crossovers of two points in the unit cube. Each row gives one child."""

from functools import lru_cache

import torch
from torch import Generator, Tensor

from composer.kernels.indexing import constant, lookup
from composer.kernels.routes import has_loop
from composer.kernels.sampling import LEVELS, levels
from composer.kernels.shapes import Genes


def _table_sizes(gene_rate: float, exchange: bool) -> tuple[int, int]:
    """How many levels land near the own side, and how many are crossed at all."""
    crossed = round(LEVELS * gene_rate / 2) * 2
    return crossed // 2 if exchange else crossed, crossed


@lru_cache(maxsize=32)
def _sbx_quantiles(index: float, gene_rate: float, exchange: bool, mix: bool, device: torch.device) -> Tensor:
    """How far a gene goes from its own parent (0) towards the other (1), at each of `LEVELS` equally likely draws."""
    count, crossed = _table_sizes(gene_rate, exchange)
    u = (torch.arange(count, dtype=torch.float64, device=device) + 0.5) / count
    spread = torch.where(u < 0.5, 2 * u, 1 / (2 - 2 * u)) ** (1 / (index + 1))
    steps = (1 - torch.cat([spread, -spread] if exchange else [spread])) / 2
    return torch.cat([steps, torch.arange(LEVELS - crossed, device=device) % 2 * mix]).float()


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
    mix: bool = False,
    bounded: bool = False,
) -> Genes:
    """An SBX child on the side of `a`, or with probability `other_side` on the side of `b`.

    A row is crossed with `probability` and else copies `a`. A gene is crossed with `gene_rate`, and with `exchange` it
    then lands near either parent alike; with `mix`, the other genes come from either parent alike. A `bounded` spread
    ends at the walls of the cube, as jMetal's does, so that no genes pile up there.

    One 16-bit draw picks all that happens to a gene from a table of the distribution's quantiles, in place of three
    draws and a power.
    """
    settings = _sbx_settings(index, probability, gene_rate, exchange, other_side, mix, bounded, random.device)
    rows, genes = a.shape
    return cross_by_table(a, b, levels(random, rows, genes + 2), *settings)


@lru_cache(maxsize=32)
def _sbx_settings(
    index: float,
    probability: float,
    gene_rate: float,
    exchange: bool,
    other_side: float,
    mix: bool,
    bounded: bool,
    device: torch.device,
) -> tuple[Tensor, int, int, int, int, float]:
    """The last arguments of `cross_by_table`."""
    steps, power = _sbx_quantiles(index, gene_rate, exchange, mix, device), index + 1.0 if bounded else 0.0
    return steps, round(probability * LEVELS), round(other_side * LEVELS), *_table_sizes(gene_rate, exchange), power


@has_loop
def cross_by_table(
    a: Genes, b: Genes, draws: Tensor, steps: Tensor, crossed: int, flipped: int, near: int, spread: int, power: float
) -> Genes:
    """Levels below `near` land near the own side, and those up to `spread` near the other. `power` 0 is unbounded."""
    genes, draws = a.shape[1], draws.view(torch.uint16).int()
    flips, level = draws[:, genes + 1, None] < flipped, draws[:, :genes]
    start, goal = torch.where(flips, b, a), torch.where(flips, a, b)
    way = goal - start
    if power:  # squeeze the levels into the part of the distribution that stays inside the cube
        is_far = level >= near
        side = way.where(is_far, -way).sign()
        beyond = ((way.abs() / (1 + side * (1 - start - goal))).clamp(max=1) ** power).nan_to_num(0) / 2
        level = torch.where(level < spread, level - ((level - is_far * near) * beyond + 0.5).int(), level)
    return torch.where(draws[:, genes, None] < crossed, start + lookup(steps, level) * way, a)


def binomial(offered: Genes, parent: Genes, rate: float | Tensor, random: Generator) -> Genes:
    """Each gene from `offered` with probability `rate`, one for all rows or one for each, and one gene always."""
    rates = rate.flatten() if isinstance(rate, Tensor) else constant(rate, parent.dtype, parent.device)
    return take_by_coins(offered, parent, levels(random, parent.shape[0], parent.shape[1] + 1), rates)


@has_loop
def take_by_coins(offered: Genes, parent: Genes, draws: Tensor, rate: Tensor) -> Genes:
    genes, draws = parent.shape[1], draws.view(torch.uint16).long()
    taken = draws[:, :genes] < rate.unsqueeze(1) * LEVELS
    return torch.where(taken.scatter_(1, draws[:, genes, None] * genes // LEVELS, True), offered, parent)
