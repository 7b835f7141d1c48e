"""How many points of a square grid lie in a union of discs."""

import math

import torch
from jaxtyping import Float, Int
from torch import Tensor

from composer.kernels.routes import has_loop, in_chunks


@has_loop
def count_covered(discs: Float[Tensor, "rows discs 3"], side: int, widest: float) -> Int[Tensor, " rows"]:
    """For each row, the points of a `side` by `side` grid that lie in at least one of its discs, or on an edge.

    A disc covers one run of points in each column that it reaches. So the work for a disc grows with its width, and
    no point is tested against any disc.

    Args:
        discs: the centre's column, the centre's row and the radius, in grid steps from the first point.
        widest: no radius is larger.
    """
    window = torch.arange(min(side, math.floor(2 * widest) + 1), device=discs.device)

    def count(discs: Tensor) -> Tensor:
        across, along, radius = discs.unsqueeze(3).unbind(2)
        column = (across - radius).ceil().clamp(min=0) + window
        square = radius.square() - (column - across).square()
        half = square.clamp(min=0).sqrt()
        first, after = (along - half).ceil().clamp(min=0), (along + half).floor().clamp(max=side - 1) + 1
        real = (radius >= 0) & (square >= 0) & (column < side) & (first < after)
        # Each run adds 1 where it starts and takes it off after its end, so a running sum counts the discs on a point.
        changes = torch.zeros(len(discs), side * side + 1, dtype=torch.int32, device=discs.device)
        for edge, sign in ((first, 1), (after, -1)):
            changes.scatter_add_(
                1, (column * side + edge).where(real, 0).long().flatten(1), sign * real.int().flatten(1)
            )
        return (changes.cumsum(1, dtype=torch.int32) > 0).sum(1)

    return in_chunks(count, discs, cost=side * side)
