"""Mates that an operator draws for itself, whatever the selection would choose."""

import torch
from jaxtyping import Int
from torch import Generator, Tensor

from composer import State
from composer.kernels.sampling import members_by_rank, uniform
from composer.kernels.shapes import RowIndex


def mates_by_rank(
    state: State, group: RowIndex, parent: RowIndex, count: int, ranked: int, random: Generator
) -> Int[Tensor, "rows count"]:
    """For each row, `count` different members of its `group`, of which none is the `parent`.

    The first `ranked` are drawn with a probability proportional to N - rank, where N is the size of the group and the
    best has rank 1 in `State.ranking`. The others are drawn uniformly.
    """
    draws = uniform(random, group.shape[0], count, dtype=torch.float32)
    return members_by_rank(draws, state.ranking, state.size, group, parent, ranked)
