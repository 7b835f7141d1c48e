"""Many line searches side by side, each advanced by one evaluation at a time.

The search of Davies, Swann and Campey steps forward from its *centre*, or backward if that is worse. It doubles its
stride for as long as the cost falls, and then tries half of the last stride. It now has three evenly spaced points
with the best in the middle, and ends with the lowest point of the parabola through them.
"""

import torch
from jaxtyping import Float
from torch import Tensor

from composer.kernels.routes import has_loop
from composer.kernels.shapes import RowIndex, RowMask, RowValues

FORWARD, BACKWARD, DOUBLING, HALF, VERTEX, ENDED = range(6)


@has_loop
def advance_lines(
    phase: Tensor, stride: Tensor, costs: Float[Tensor, "lines 3"], line: RowIndex, cost: RowValues
) -> tuple[Tensor, Tensor, Tensor, RowMask]:
    """Tell some lines the `cost` at one `stride` from their centres.

    `costs` are those behind the centre, at it, and ahead of it. Returns the three tables brought up to date, and for
    each row whether its point becomes the centre.
    """
    now, length, (behind, centre, ahead) = phase[line], stride[line], costs[line].unbind(1)
    moves = (cost < centre) | ((cost == centre) & (now != DOUBLING) & (now != VERTEX))
    goes_on = moves & (now <= DOUBLING)
    turns, overshot = ~moves & (now == FORWARD), ~moves & (now == DOUBLING)
    behind = centre.where(moves, cost.where(turns, behind))
    ahead, centre = ahead.where(moves, cost), cost.where(moves, centre)

    bracketed = (now == HALF) | (~moves & (now == BACKWARD))
    curvature = behind - 2 * centre + ahead
    factor = ((behind - ahead) / (2 * curvature)).where(bracketed & (curvature > 0), 0)
    factor = factor.masked_fill(goes_on, 2).masked_fill(turns, -1).masked_fill(overshot, 0.5)
    after = torch.full_like(now, ENDED).masked_fill(bracketed & (curvature > 0), VERTEX)
    after = after.masked_fill(goes_on, DOUBLING).masked_fill(turns, BACKWARD).masked_fill(overshot, HALF)
    return (
        phase.index_copy(0, line, after),
        stride.index_copy(0, line, length * factor),
        costs.index_copy(0, line, torch.stack([behind, centre, ahead], 1)),
        moves,
    )
