"""Crossovers of two points in the unit cube. Each row gives one child."""

from functools import lru_cache

import torch
from torch import Generator, Tensor

from composer.kernels.indexing import blend, lookup
from composer.kernels.sampling import LEVELS, below, gene_coins, levels, uniform
from composer.kernels.shapes import Genes


@lru_cache(maxsize=32)
def _sbx_quantiles(index: float, gene_rate: float, exchange: bool, device: torch.device) -> Tensor:
    crossed = round(LEVELS * gene_rate / 2) * 2
    count = crossed // 2 if exchange else crossed
    u = (torch.arange(count, dtype=torch.float64, device=device) + 0.5) / count
    spread = torch.where(u < 0.5, 2 * u, 1 / (2 - 2 * u)) ** (1 / (index + 1))
    steps = (1 - torch.cat([spread, -spread] if exchange else [spread])) / 2
    return torch.cat([steps, steps.new_zeros(LEVELS - crossed)]).float()


def sbx_steps(
    random: Generator, rows: int, genes: int, *, index: float, gene_rate: float = 1.0, exchange: bool = False
) -> Tensor:
    """How far each gene of an SBX child lies from its own parent (0) towards the other (1).

    A gene is crossed with probability `gene_rate`; with `exchange` it then lands near either parent alike.
    One 16-bit draw picks all of this from a table of the distribution's quantiles, in place of three draws and a power.
    """
    return lookup(_sbx_quantiles(index, gene_rate, exchange, random.device), levels(random, rows, genes))


def near(a: Genes, b: Genes, index: float, random: Generator, *, exchange: bool = False) -> Genes:
    """The SBX child on the side of `a`, crossed on every gene."""
    return a.lerp(b, sbx_steps(random, *a.shape, index=index, exchange=exchange).to(a.dtype))


def bounded_sbx(a: Genes, b: Genes, index: float, random: Generator) -> Genes:
    """SBX on every gene, near either parent alike, with the spread cut off at the walls of the cube."""
    draw = uniform(random, *a.shape, dtype=a.dtype).mul_(2).sub_(1)
    side, u = draw.sign(), draw.abs_()
    middle, half = a.lerp(b, 0.5), (a - b).abs_().mul_(0.5)
    to_wall = (0.5 - middle).mul_(side).add_(0.5)
    reach = u.mul_(2 - (half / to_wall).nan_to_num_(1.0).clamp_(max=1).pow_(index + 1))
    spread = torch.where(reach <= 1, reach, (2 - reach).reciprocal_()).pow_(1 / (index + 1))
    return middle.addcmul_(spread.mul_(side), half)


def binomial(offered: Genes, parent: Genes, rate: float | Tensor, random: Generator) -> Genes:
    """Each gene from `offered` with probability `rate`, and one random gene always."""
    rows, genes = parent.shape
    taken = gene_coins(rate, random, rows, genes).scatter_(1, below(genes, random, rows, 1), True)
    return blend(taken, offered, parent)
