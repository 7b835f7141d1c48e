"""A smooth map from all of space onto the unit cube, through which an evolution strategy can ignore the bounds.

It is the identity in the middle, a parabola near each wall, and mirrored beyond, as in pycma's `BoundTransform`.
"""

from torch import Tensor

from composer.kernels.routes import has_loop

MARGIN = 0.01
"""The parabolas run from this far inside a wall to this far outside it, where they touch the wall.

Wider ones bend a narrow valley that runs into the wall, and the strategy then stays in the bend for long.
"""


def mirror(point: Tensor) -> Tensor:
    """The point within the cube and its margin that has the same genes."""
    width = 1 + 2 * MARGIN
    mirrored = (point + MARGIN).remainder_(2 * width).sub_(width).abs_().neg_().add_(1 + MARGIN)
    return point.where(point.clamp(-MARGIN, 1 + MARGIN) == point, mirrored)  # without rounding the points inside


@has_loop
def to_genes(point: Tensor) -> Tensor:
    """The genes of a point anywhere in space."""
    point = mirror(point)
    beyond = point - point.clamp(MARGIN, 1 - MARGIN)
    return point.addcmul_(beyond, beyond.abs(), value=-1 / (4 * MARGIN)).clamp_(0, 1)


def from_genes(genes: Tensor) -> Tensor:
    """The inverse of `to_genes` within the cube and its margin."""
    low = (4 * MARGIN * genes).sqrt() - MARGIN
    high = 1 + MARGIN - (4 * MARGIN * (1 - genes)).sqrt()
    return low.where(genes < MARGIN, high.where(genes > 1 - MARGIN, genes))
