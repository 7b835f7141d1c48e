"""Random draws, on the generator's device and with as few random bits as they need."""

import math

import torch
from jaxtyping import Bool, Int
from torch import Generator, Tensor

from composer.kernels.indexing import indices, true_indices
from composer.kernels.routes import on_host
from composer.kernels.shapes import RowIndex, RowMask

LEVELS = 1 << 16


def uniform(random: Generator, *shape: int, dtype: torch.dtype = torch.float64) -> Tensor:
    return torch.rand(shape, generator=random, device=random.device, dtype=dtype)


def uniform_like(like: Tensor, random: Generator) -> Tensor:
    return uniform(random, *like.shape, dtype=like.dtype)


def normal_like(like: Tensor, random: Generator) -> Tensor:
    """Standard normal noise. It is drawn in single precision, which is several times quicker."""
    return torch.randn(like.shape, generator=random, device=random.device, dtype=torch.float32).to(like.dtype)


def levels(random: Generator, *shape: int) -> Tensor:
    """Uniform whole numbers below `LEVELS`, four from each 64-bit draw."""
    count = math.prod(shape)
    words = torch.empty((count + 3) // 4, dtype=torch.int64, device=random.device)
    words.random_(-(1 << 63), None, generator=random)
    return words.view(torch.uint16)[:count].to(torch.int32).view(shape)


def chance(probability: float | Tensor, random: Generator, rows: int) -> RowMask:
    """One coin for each row."""
    return uniform(random, rows, dtype=torch.float32) < probability


def gene_coins(probability: float | Tensor, random: Generator, rows: int, genes: int) -> Bool[Tensor, "rows genes"]:
    """One coin for each gene, with the probability rounded up to a multiple of 1 / `LEVELS`."""
    threshold = probability * LEVELS
    draws = levels(random, rows, genes)
    limit = threshold.ceil().to(torch.int32) if isinstance(threshold, Tensor) else math.ceil(threshold)
    if on_host(draws):
        return torch.from_numpy(draws.numpy() < (limit.numpy() if isinstance(limit, Tensor) else limit))
    return draws < limit


def below(limit: int | Tensor, random: Generator, *shape: int) -> Tensor:
    """Uniform whole numbers from 0 to `limit` - 1, or 0 where the limit is 0."""
    if isinstance(limit, int):
        return torch.randint(max(limit, 1), shape, generator=random, device=random.device)
    return uniform(random, *shape).mul_(limit).long()


def distinct(limit: int | RowIndex, count: int, random: Generator, rows: int) -> Int[Tensor, "count rows"]:
    """`count` different numbers below each row's limit. Past the limit, further ones repeat."""
    if count == 1:
        return below(limit, random, 1, rows)
    remaining = (limit - torch.arange(count, device=random.device).unsqueeze(1)).clamp_(min=1)
    draws = below(remaining, random, count, rows)
    for turn in range(count - 2, -1, -1):  # the draws are a Lehmer code; this decodes it
        later = draws[turn + 1 :]
        later += later >= draws[turn]
    if isinstance(limit, int):
        return draws if limit >= count else draws.clamp_(max=max(limit - 1, 0))
    return torch.minimum(draws, (limit - 1).clamp_(min=0))


def tournament(size: int | Tensor, random: Generator, *shape: int) -> Tensor:
    """The lower of two uniform places below `size`, from one draw by the inverse of its distribution."""
    root = uniform(random, *shape).neg_().add_(1).sqrt_()
    return root.neg_().add_(1).mul_(size).long()


def categorical(weights: Tensor, label: RowIndex, random: Generator) -> RowIndex:
    """For each row a column of `weights[label]`, in proportion to its weight; any column if all are zero."""
    labels, columns = weights.shape
    cumulative = weights.cumsum(1, dtype=torch.float64)
    cumulative /= cumulative[:, -1:].clamp(min=1e-300)
    # Adding the label lays all distributions end to end, so one binary search serves every row.
    cumulative += indices(labels, label).unsqueeze(1)
    draws = uniform(random, label.shape[0], dtype=torch.float32).double().add_(label)
    found = torch.searchsorted(cumulative.view(-1), draws, right=True)
    return found.sub_(label, alpha=columns).clamp_(0, columns - 1)


def pick_true(mask: Bool[Tensor, "rows columns"], count: int, random: Generator) -> tuple[Tensor, Tensor]:
    """Up to `count` different entries of each row that hold, uniformly: their rows and their columns."""
    rows, columns = mask.shape
    found = true_indices(mask)
    starts = torch.searchsorted(found, torch.arange(0, (rows + 1) * columns, columns, device=mask.device))
    available = starts.diff()
    nth = distinct(available, count, random, rows).add_(starts[:-1])
    picked = found.take(nth.take(true_indices(indices(count, mask).unsqueeze(1) < available)))
    return picked // columns, picked % columns


def sparse_coins(probability: float, total: int, random: Generator) -> tuple[Tensor, Tensor]:
    """Where `total` coins come up, found by drawing the gaps between them: positions, and which of those are real.

    The number of gaps is fixed at eight deviations above the mean, so nothing waits for the device.
    """
    expected = probability * total
    count = min(total, math.ceil(expected + 8 * math.sqrt(expected) + 8))
    scale = 1 / math.log1p(-probability) if probability < 1 else 0.0
    gaps = uniform(random, count).neg_().log1p_().mul_(scale).clamp_(max=total).long()
    positions = gaps.add_(1).cumsum_(0).sub_(1)
    real = positions < total
    return positions.clamp_(max=total - 1), real
