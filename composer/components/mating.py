"""Mates that an operator draws for itself, whatever the selection would choose."""

from jaxtyping import Int
from torch import Generator, Tensor

from composer import State
from composer.kernels.indexing import invert
from composer.kernels.sampling import distinct_by_rank
from composer.kernels.shapes import RowIndex


def mates_by_rank(
    state: State, group: RowIndex, parent: RowIndex, count: int, ranked: int, random: Generator
) -> Int[Tensor, "rows count"]:
    """For each row, `count` different members of its `group`, of which none is the `parent`.

    The first `ranked` are drawn with a probability proportional to N - rank, where N is the size of the group and the
    best has rank 1 in `State.ranking`. The others are drawn uniformly.
    """
    parent_rank = invert(state.ranking).take(parent).where(parent // state.places == group, -1)
    ranks = distinct_by_rank(state.size[group], parent_rank, count, ranked, random)
    return state.member_of_rank(group.unsqueeze(1), ranks)
