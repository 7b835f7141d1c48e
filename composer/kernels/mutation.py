"""Polynomial mutation that touches only the genes that mutate."""

import math

import torch
from torch import Generator, Tensor

from composer.kernels.indexing import constant
from composer.kernels.routes import has_loop
from composer.kernels.sampling import uniform
from composer.kernels.shapes import Genes, RowValues


def polynomial(
    x: Genes, random: Generator, *, rate: float, index: float, bounded: bool, keep: RowValues | None = None
) -> Genes:
    """Mutate each gene with probability `rate`, times its row's `keep`. `x` may be changed in place.

    The genes are found by drawing the gaps between them. The number of gaps is fixed at eight deviations above the
    mean, so nothing waits for the device.
    """
    if rate == 0:
        return x
    expected = rate * x.numel()
    draws = uniform(random, min(x.numel(), math.ceil(expected + 8 * math.sqrt(expected) + 8)), 3, dtype=torch.float32)
    gap = 1 / math.log1p(-rate) if rate < 1 else 0.0
    keep = constant(1, draws.dtype, draws.device) if keep is None else keep.float()
    return mutate_at_gaps(x, draws, gap, keep, float(index), bounded)


@has_loop
def mutate_at_gaps(x: Genes, draws: Tensor, gap: float, keep: Tensor, index: float, bounded: bool) -> Genes:
    total = x.numel()
    position = (torch.log1p(-draws[:, 0].double()) * gap).clamp_(max=total).long().add_(1).cumsum_(0).sub_(1)
    inside = position < total
    position.clamp_(max=total - 1)
    mutates = inside & (draws[:, 2] < (keep if len(keep) == 1 else keep.take(position // x.shape[1])))

    draw = 2 * draws[:, 1].to(x.dtype) - 1
    direction, u = draw.sign(), draw.abs()
    behind = 0.5 + direction * (x.take(position) - 0.5)  # the distance to the wall that the gene moves away from
    if bounded:
        change = 1 - (u + (1 - u) * behind ** (index + 1)) ** (1 / (index + 1))
    else:
        change = (1 - u ** (1 / (index + 1))) * (1 - behind)
    return x.flatten().scatter_add(0, position, change * direction * mutates).view_as(x)
