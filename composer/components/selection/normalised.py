from dataclasses import dataclass, replace
from math import exp, log
from typing import Annotated

import torch
from pydantic import Field
from torch import Generator, Tensor

from composer import Brood, Children, Selection, State, Survivors
from composer.kernels import costs
from composer.kernels.shapes import PerObjective
from composer.toolbox import Checked, NonNegative, Rate, Wrapper

# An objective adds to the others as if it were at most this many scales from the origin. Without the limit, a
# population that has shrunk to one end of the front would reject every child that reaches out from there.
LARGEST_TERM = 2.0


@dataclass(kw_only=True)
class Normalised(Checked, Wrapper, Selection):
    """Lets `inner` choose the survivors by objectives that have no unit and no offset.

    Each objective is measured from an origin and divided by a scale. The origin is the least value seen, or a declared
    ideal point. The *extent* runs from the origin to the worst member that has no penalty. The scales shrink together
    with the extents, but their ratios follow slowly. Otherwise a population that covers a part of the front would take
    that part for the whole.

    Args:
        inner: the selection that gets the normalised objectives.
        drift: a difference between the logarithms of the scales and of the extents fades by the factor exp(-`drift`)
            over the whole budget.
        band: the ratio of two scales is never off that of their extents by more than this factor.
        trust: a declared ideal point lies at most this many times the members' range below their least value, so that a
            loose bound does little harm.
        trade_off: this multiple of the sum of all objectives is added to each, as in the alpha-domination of Ikeda,
            Kita and Kobayashi (2001). A point then loses if it buys a tiny lead in one objective with a large loss in
            another.
    """

    inner: Selection
    drift: NonNegative = 5.0
    band: Annotated[float, Field(ge=1, allow_inf_nan=False)] = 3.0
    trust: NonNegative = 0.3
    trade_off: Rate = 0.003

    def start(self, state: State, random: Generator) -> None:
        super().start(state, random)
        self.log_scale = torch.full_like(state.ideal, torch.nan)  # NaN until the members differ in that objective
        self.progress = state.progress

    def survive(self, state: State, brood: Brood, children: Children, size: int, random: Generator) -> Survivors:
        if state.space.objectives == 1:
            return self.inner.survive(state, brood, children, size, random)
        origin = self._origin(state)
        scale = self._next_scale(state.worst - origin, state.progress)
        f = self._normalise(state.f, origin.unsqueeze(1), scale.unsqueeze(1))
        child_f = self._normalise(children.f, origin.index_select(0, brood.group), scale.index_select(0, brood.group))
        view = replace(state, f=f, ideal=torch.zeros_like(origin), fence=None)
        view.scale = torch.ones_like(scale)
        return self.inner.survive(view, brood, replace(children, f=child_f), size, random)

    def _origin(self, state: State) -> PerObjective:
        least = state.f.amin(1)
        lowest = least - self.trust * (state.worst - least).clamp(min=0)
        return lowest.maximum(state.ideal).where(state.space.declares_ideal.unsqueeze(1), state.ideal)

    def _next_scale(self, extent: PerObjective, progress: float) -> PerObjective:
        kept, self.progress = exp(-self.drift * (progress - self.progress)), progress
        known = extent > torch.finfo(extent.dtype).tiny ** 0.5
        target = extent.log().where(known, torch.nan)
        lag = self.log_scale - target
        lag = (lag - lag.nanmean(1, keepdim=True)).nan_to_num(0) * kept
        limit = log(self.band) / 2
        self.log_scale = (target + lag.clamp(-limit, limit)).where(known, self.log_scale)
        return self.log_scale.nan_to_num(0).exp()

    def _normalise(self, f: Tensor, origin: Tensor, scale: Tensor) -> Tensor:
        """Costs that are not feasible stay as they are, and so above all the others."""
        infeasible = costs.infeasible(f.dtype)
        scaled = ((f - origin) / scale).clamp(max=1e-6 * infeasible)
        total = scaled.clamp(-LARGEST_TERM, LARGEST_TERM).sum(-1, keepdim=True)
        return (scaled + self.trade_off * total).where(f < infeasible, f)
