from dataclasses import dataclass
from math import isqrt

import torch
from torch import Generator, Tensor

from composer.components.selection.ranking import Ranking
from composer.engine import State
from composer.kernels.dominance import dominance_matrix, order_by_front
from composer.kernels.indexing import as_weight, nth_least
from composer.kernels.niching import squared_distances, truncate
from composer.kernels.routes import in_chunks
from composer.kernels.shapes import GroupObjectives, PlaceIndex


@dataclass(kw_only=True)
class StrengthPareto(Ranking):
    """The non-dominated survive, filled up by fitness or thinned where they are closest.

    SPEA2 (Zitzler, Laumanns and Thiele, 2001).
    """

    def order(self, state: State, f: GroupObjectives, groups: Tensor, size: int, random: Generator) -> PlaceIndex:
        def sort(f: GroupObjectives, scale: Tensor) -> PlaceIndex:
            beats = as_weight(dominance_matrix(f), torch.float32)
            raw = torch.bmm(beats.sum(2).unsqueeze(1), beats).squeeze(1)
            distances = squared_distances(f / scale).nan_to_num_(torch.finfo(f.dtype).max, torch.finfo(f.dtype).max)
            distances.diagonal(dim1=1, dim2=2).fill_(torch.inf)
            density = 1 / (2 + nth_least(distances, isqrt(f.shape[1]) - 1).sqrt())
            dropped = ~truncate(distances, raw == 0, size)
            return order_by_front(dropped.long(), raw + density)

        return in_chunks(sort, f, state.scale[groups].unsqueeze(1), cost=f.shape[1] ** 2)
