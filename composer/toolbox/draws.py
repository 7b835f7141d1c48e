"""Random draws. They are made on the device of `random`, and depend on nothing but its state."""

from math import inf

import torch
from jaxtyping import Float, Int
from torch import Generator, Tensor

from composer.engine import State
from composer.kernels import sampling
from composer.kernels.shapes import RowIndex
from composer.toolbox import arguments
from composer.validation import WholeFrom0, WholeFrom1, check


def uniform(random: Generator, *shape: int, dtype: torch.dtype = torch.float64) -> Tensor:
    """Draw numbers uniformly from 0 to below 1.

    Args:
        random: the search's generator.
        shape: the sizes of the result, as in `uniform(random, rows, genes)`.
        dtype: its type. That of the search is `state.x.dtype`.
    """
    return sampling.uniform(random, *shape, dtype=dtype)


def normal(random: Generator, *shape: int, dtype: torch.dtype = torch.float64) -> Tensor:
    """Draw standard normal numbers. They are drawn in single precision, which is several times quicker.

    Args:
        random: the search's generator.
        shape: the sizes of the result, as in `normal(random, *x.shape)`.
        dtype: its type. That of the search is `state.x.dtype`.
    """
    return torch.randn(shape, generator=random, device=random.device, dtype=torch.float32).to(dtype)


def bernoulli(probability: float | Tensor, random: Generator, *shape: int) -> Tensor:
    """Toss coins: return booleans, each of which is True with `probability`.

    Args:
        probability: a number, or a tensor that broadcasts to `shape`. Above 1 it counts as 1, and below 0 as 0.
        random: the search's generator.
        shape: the sizes of the result, as in `bernoulli(0.3, random, len(brood))`.
    """
    arguments.broadcasts("probability", probability, shape)
    return sampling.uniform(random, *shape, dtype=torch.float32) < probability


def integers(limit: int | Tensor, random: Generator, *shape: int) -> Tensor:
    """Draw whole numbers uniformly from 0 to `limit` - 1. Where the limit is 0, the result is 0.

    Args:
        limit: a whole number, or a tensor of them that broadcasts to `shape`.
        random: the search's generator.
        shape: the sizes of the result.
    """
    arguments.broadcasts("limit", limit, shape)
    return sampling.below(limit if isinstance(limit, Tensor) else check("limit", limit, WholeFrom0), random, *shape)


def distinct_integers(limit: int | RowIndex, count: int, random: Generator, rows: int) -> Int[Tensor, "rows count"]:
    """Draw without replacement: return [rows, count] whole numbers below `limit` that differ within each row.

    Args:
        limit: a whole number, or one for each row, [rows]. If it is less than `count`, the further numbers repeat.
        count: how many numbers each row gets.
        random: the search's generator.
        rows: the number of rows.
    """
    if isinstance(limit, Tensor):
        limit = arguments.whole_numbers("limit", limit, inf, rows=rows)
    else:
        limit = check("limit", limit, WholeFrom0)
    return sampling.distinct(limit, check("count", count, WholeFrom1), random, rows)


def categorical(weights: Float[Tensor, "groups options"], group: RowIndex, random: Generator) -> RowIndex:
    """Spin a roulette wheel for each row: return the number of an option, [rows], in proportion to its weight.

    Args:
        weights: [groups, options], finite and not negative. They need not sum to 1. Where all of a group's weights
            are 0, its options are equally likely.
        group: [rows], the row of `weights` that each draw uses, such as `brood.group`.
        random: the search's generator.
    """
    weights = arguments.reals("weights", weights, groups=None, options=None)
    if not weights.shape[1] or not ((weights >= 0) & (weights < inf)).all():
        raise ValueError("weights must have a column for each option, and hold finite numbers of at least 0")
    group = arguments.whole_numbers("group", group, len(weights), rows=None)
    largest = weights.amax(1, keepdim=True)
    return sampling.categorical((weights / largest).where(largest > 0, 1), group, random)


def tournament(state: State, group: RowIndex, random: Generator, *, size: int = 2) -> RowIndex:
    """Hold a tournament for each row: return the best, [rows], of some members drawn with replacement.

    The best is the one that comes first in `state.ranking`. The result numbers members as `brood.parent` does.

    Args:
        state: the populations.
        group: [rows], the group in which each tournament is held, such as `brood.group` or `brood.source`.
        random: the search's generator.
        size: the number of entrants. With 1 the draw is uniform.
    """
    group = arguments.whole_numbers("group", group, state.space.groups, rows=None)
    ranks = sampling.below(state.size_of(group), random, check("size", size, WholeFrom1), len(group))
    return state.member_of_rank(group, ranks.amin(0))
