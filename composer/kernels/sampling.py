"""Random draws, on the generator's device and with as few random bits as they need."""

import numpy as np
import torch
from jaxtyping import Bool, Int
from torch import Generator, Tensor

from composer.kernels.indexing import indices, invert, stable_order
from composer.kernels.routes import also_on_arrays, has_loop, takes_loops, tensor_of_contiguous
from composer.kernels.shapes import GroupCounts, PlaceIndex, RowIndex, RowMask

LEVELS = 1 << 16
_ARRAY_TYPES = {torch.float64: np.float64, torch.float32: np.float32}
_HOST = torch.device("cpu")


def uniform(random: Generator, *shape: int, dtype: torch.dtype = torch.float64) -> Tensor:
    """Uniform numbers from 0 to 1. On the CPU torch draws them into an array, which a loop takes as it is."""
    if random.device == _HOST and takes_loops() and dtype in _ARRAY_TYPES:
        return tensor_of_contiguous(np.empty(shape, _ARRAY_TYPES[dtype])).uniform_(generator=random)
    return torch.rand(shape, generator=random, device=random.device, dtype=dtype)


def uniform_like(like: Tensor, random: Generator) -> Tensor:
    return uniform(random, *like.shape, dtype=like.dtype)


def normal(random: Generator, *shape: int) -> Tensor:
    """Standard normal noise in single precision, which is several times quicker to draw."""
    if random.device == _HOST and takes_loops():
        return tensor_of_contiguous(np.empty(shape, np.float32)).normal_(generator=random)
    return torch.randn(shape, generator=random, device=random.device, dtype=torch.float32)


def normal_like(like: Tensor, random: Generator) -> Tensor:
    """`normal` noise in the shape and dtype of `like`."""
    return normal(random, *like.shape).to(like.dtype)


@also_on_arrays
def stretch(draws: Tensor, low: float, high: float) -> Tensor:
    """Uniform draws from 0 to 1 as draws from `low` to `high`. They are changed in place."""
    draws *= high - low
    draws += low
    return draws


def levels(random: Generator, rows: int, columns: int) -> Tensor:
    """Uniform whole numbers below `LEVELS`, packed four to a 64-bit word, so there may be a few more columns.

    A kernel unpacks them by viewing the words as `uint16`.
    """
    shape = rows, (columns + 3) // 4
    if random.device == _HOST and takes_loops() and rows:  # torch cannot unpack an empty array of NumPy's
        words = tensor_of_contiguous(np.empty(shape, np.int64))
    else:
        words = torch.empty(shape, dtype=torch.int64, device=random.device)
    return words.random_(-(1 << 63), None, generator=random)


def chance(probability: float | Tensor, random: Generator, rows: int) -> RowMask:
    """One coin for each row."""
    return _is_below(uniform(random, rows, dtype=torch.float32), probability)


@also_on_arrays
def _is_below(draws: Tensor, limit: float | Tensor) -> Tensor:
    return draws < limit


def gene_coins(probability: float | Tensor, random: Generator, rows: int, genes: int) -> Bool[Tensor, "rows genes"]:
    """One coin for each gene, with the probability rounded up to a multiple of 1 / `LEVELS`."""
    return levels(random, rows, genes).view(torch.uint16)[:, :genes].float() < probability * LEVELS


def below(limit: int | Tensor, random: Generator, *shape: int) -> Tensor:
    """Uniform whole numbers from 0 to `limit` - 1, or 0 where the limit is 0."""
    if isinstance(limit, int):
        if random.device == _HOST and takes_loops():
            return tensor_of_contiguous(np.empty(shape, np.int64)).random_(0, max(limit, 1), generator=random)
        return torch.randint(max(limit, 1), shape, generator=random, device=random.device)
    return uniform(random, *shape).mul_(limit).long()


def distinct(limit: int | RowIndex, count: int, random: Generator, rows: int) -> Int[Tensor, "rows count"]:
    """`count` different numbers below each row's limit. Past the limit, further ones repeat."""
    limits = torch.full((rows,), limit, device=random.device) if isinstance(limit, int) else limit
    return decode_distinct(uniform(random, rows, count, dtype=torch.float32), limits)


@has_loop
def decode_distinct(draws: Tensor, limit: RowIndex) -> Int[Tensor, "rows count"]:
    """Read each row of uniform draws as a Lehmer code: each picks among the numbers that the earlier ones left."""
    count, limit = draws.shape[1], limit.unsqueeze(1)
    picked = (draws.double() * (limit - indices(count, draws)).clamp_(min=1)).long()
    for turn in range(count - 2, -1, -1):
        later = picked[:, turn + 1 :]
        later += later >= picked[:, turn, None]
    return torch.minimum(picked, (limit - 1).clamp_(min=0))


def tournament(size: int, random: Generator, *shape: int) -> Tensor:
    """The lower of two uniform places below `size`, from one draw by the inverse of its distribution."""
    return uniform(random, *shape, dtype=torch.float32).double().sqrt_().mul_(float(size)).long().neg_().add_(size - 1)


@has_loop
def decode_by_rank(draws: Tensor, size: RowIndex, skipped: RowIndex, ranked: int) -> Int[Tensor, "rows count"]:
    """For each row of draws, as many different ranks below its `size`, with 0 the best. None is `skipped`, unless -1.

    In the first `ranked` draws a rank is as likely as the number of ranks behind it, so the worst is never drawn. The
    other draws are uniform. Where too few ranks are left, some repeat. Each draw is read as a lottery: every rank holds
    a run of tickets, and the runs already taken are stepped over.
    """
    size = size.unsqueeze(1)
    behind = size - 1 - skipped.unsqueeze(1)  # ranks counted from the worst; `size` stands for none
    for turn, draw in enumerate(draws.double().split(1, 1)):
        taken = behind.sort().values
        if turn < ranked:
            total, first, held = size * (size - 1) // 2, taken * (taken - 1) // 2, taken * (taken < size)
        else:
            total, first, held = size, taken, (taken < size).long()
        ticket = (draw * (total - held.sum(1, keepdim=True)).clamp_(min=0)).long()
        for start, length in zip(first.split(1, 1), held.split(1, 1), strict=True):
            ticket += length * (ticket >= start)
        holder = (0.5 + (0.25 + 2 * ticket.double()).sqrt()).long() if turn < ranked else ticket
        behind = torch.cat([behind, holder.minimum(size - 1)], 1)
    return size - 1 - behind[:, 1:]


def shuffles(random: Generator, *shape: int) -> Tensor:
    """Random orders of the numbers below the last size."""
    return stable_order(uniform(random, *shape))


def categorical(weights: Tensor, label: RowIndex, random: Generator) -> RowIndex:
    """For each row a column of `weights[label]`, in proportion to its weight; any column if all are zero."""
    return invert_cumulative(weights.double(), label, uniform(random, label.shape[0], dtype=torch.float32))


@has_loop
def invert_cumulative(weights: Tensor, label: RowIndex, draws: Tensor) -> RowIndex:
    labels, columns = weights.shape
    cumulative = weights.cumsum(1)
    cumulative /= cumulative[:, -1:].clamp(min=1e-300)
    # Adding the label lays all distributions end to end, so one binary search serves every row.
    cumulative += indices(labels, label).unsqueeze(1)
    found = torch.searchsorted(cumulative.view(-1), draws.double().add_(label), right=True)
    return found.sub_(label, alpha=columns).clamp_(0, columns - 1)


@has_loop
def others_than_parent(
    draws: Tensor, group: RowIndex, source: RowIndex, parent: RowIndex, places: int
) -> Int[Tensor, "rows count"]:
    """For each row of uniform draws, as many different members of its `source`, of which none is its `parent`."""
    own = source == group
    skipped = (parent % places).where(own, places)
    picked = decode_distinct(draws, places - own.long())
    return torch.add(picked.add_(picked >= skipped.unsqueeze(1)), source.unsqueeze(1), alpha=places)


@has_loop
def members_by_rank(
    draws: Tensor, ranking: PlaceIndex, size: GroupCounts, group: RowIndex, parent: RowIndex, ranked: int
) -> Int[Tensor, "rows count"]:
    """The members of each row's `group` at the ranks of `decode_by_rank`, which skips that of the `parent`."""
    places = ranking.shape[1]
    parent_rank = invert(ranking).take(parent).where(parent // places == group, -1)
    ranks = decode_by_rank(draws, size[group], parent_rank, ranked)
    return torch.add(ranking[group.unsqueeze(1), ranks], group.unsqueeze(1), alpha=places)


@has_loop
def below_own_limit(draws: Tensor, limit: GroupCounts, group: RowIndex) -> RowIndex:
    """Uniform draws as whole numbers below the limit of each row's group."""
    return (draws * limit.index_select(0, group)).long()
