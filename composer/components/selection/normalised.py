from dataclasses import dataclass
from math import exp, log
from typing import Annotated

import torch
from pydantic import Field
from torch import Generator

from composer import Brood, Children, Selection, State, Survivors
from composer.kernels import costs
from composer.kernels.scaling import follow_extent, normalise, trusted_origin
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
    drift: NonNegative = 1.0
    band: Annotated[float, Field(ge=1, allow_inf_nan=False)] = 3.0
    trust: NonNegative = 1.0
    trade_off: Rate = 0.003

    def start(self, state: State, random: Generator) -> None:
        super().start(state, random)
        self.scale = torch.full_like(state.ideal, torch.nan)  # NaN until the members differ in that objective
        self.progress = state.progress

    def survive(self, state: State, brood: Brood, children: Children, size: int, random: Generator) -> Survivors:
        if state.space.objectives == 1:
            return self.inner.survive(state, brood, children, size, random)
        origin = trusted_origin(state.f, state.ideal, state.worst, state.space.declares_ideal, self.trust)
        scale, infeasible = self._next_scale(state, origin), costs.infeasible(origin.dtype)
        f, child_f = normalise(
            state.f, children.f, brood.group, origin, scale, self.trade_off, LARGEST_TERM, infeasible
        )
        view = state.replace(f=f, ideal=state.space.zeros, fence=None)
        view.scale = state.space.ones
        return self.inner.survive(view, brood, children._with_costs(child_f), size, random)

    def _next_scale(self, state: State, origin: PerObjective) -> PerObjective:
        kept, self.progress = exp(-self.drift * (state.progress - self.progress)), state.progress
        least = torch.finfo(origin.dtype).tiny ** 0.5
        self.scale, scale = follow_extent(self.scale, origin, state.worst, kept, log(self.band) / 2, least)
        return scale
