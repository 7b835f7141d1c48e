from dataclasses import dataclass

import torch

from composer import Selection, State
from composer.engine import ReturnsArchive
from composer.kernels import costs
from composer.kernels.scaling import traded_off
from composer.kernels.shapes import GroupObjectives, PlaceMask
from composer.kernels.strength import spread_front
from composer.toolbox import Checked, Rate, Wrapper


@dataclass(kw_only=True)
class Archived(Checked, Wrapper, ReturnsArchive, Selection):
    """Searches as `inner` does, and returns an evenly spread choice of all the non-dominated points that it has seen.

    The archive has as many places as the population. When it overflows, the truncation of SPEA2 (Zitzler, Laumanns and
    Thiele, 2001) drops its most crowded points, with each objective divided by the members' range. Its points never
    breed. The result and the scores are those of the archive, filled up with members where it has room left. With one
    objective this changes nothing.

    Args:
        inner: the selection of the search itself.
        trade_off: this multiple of the sum of all objectives is added to each, as in the alpha-domination of Ikeda,
            Kita and Kobayashi (2001). Without it, a point that buys a tiny lead in one objective with a huge loss in
            another would stay for ever.
    """

    papers = ("zitzler2001spea2",)

    inner: Selection
    trade_off: Rate = 0.0001

    def keep(self, state: State, f: GroupObjectives, size: int) -> PlaceMask:
        least = torch.finfo(f.dtype).tiny ** 0.5
        points = traded_off(f, state.f, state.worst, self.trade_off, least, costs.infeasible(f.dtype))
        return spread_front(points, size)
