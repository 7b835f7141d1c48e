"""Objectives without units: each is measured from an origin and divided by a scale that follows the population."""

import torch
from jaxtyping import Bool
from torch import Tensor

from composer.kernels.routes import has_loop
from composer.kernels.shapes import GroupObjectives, Objectives, PerObjective, RowIndex


@has_loop
def trusted_origin(
    f: GroupObjectives, ideal: PerObjective, worst: PerObjective, declared: Bool[Tensor, " groups"], trust: float
) -> PerObjective:
    """`ideal`, but where that is `declared` at most `trust` times the members' range below their least value."""
    least = f.amin(1)
    lowest = least - trust * (worst - least).clamp(min=0)
    return lowest.maximum(ideal).where(declared.unsqueeze(1), ideal)


@has_loop
def follow_extent(
    scale: PerObjective, origin: PerObjective, worst: PerObjective, kept: float, limit: float, least: float
) -> tuple[PerObjective, PerObjective]:
    """The next scales, which are NaN until the extent first exceeds `least`, and the same with 1 in place of NaN.

    A scale's *lag* is the logarithm of its ratio to the extent from `origin` to `worst`. It keeps the share `kept` of
    what it lagged beyond the mean of the group's objectives, cut to +-`limit`.
    """
    extent = worst - origin
    known = extent > least
    lag = (scale / extent).log().nan_to_num(torch.nan, torch.nan, torch.nan).where(known, torch.nan)
    lag = (lag - lag.nanmean(1, keepdim=True)).nan_to_num(0) * kept
    scale = (extent * lag.clamp(-limit, limit).exp()).where(known, scale)
    return scale, scale.nan_to_num(1)


@has_loop
def normalise(
    f: GroupObjectives,
    child_f: Objectives,
    group: RowIndex,
    origin: PerObjective,
    scale: PerObjective,
    trade_off: float,
    largest_term: float,
    infeasible: float,
) -> tuple[GroupObjectives, Objectives]:
    """The members' and the children's costs in units of `scale` from `origin`, each plus `trade_off` times their sum.

    A term of that sum is cut to +-`largest_term`. Costs that are not feasible stay as they are, above all the others.
    """
    settings = trade_off, largest_term, infeasible
    return (
        _rescaled(f, origin.unsqueeze(1), scale.unsqueeze(1), *settings),
        _rescaled(child_f, origin[group], scale[group], *settings),
    )


@has_loop
def traded_off(
    f: GroupObjectives, members: GroupObjectives, worst: PerObjective, trade_off: float, least: float, infeasible: float
) -> GroupObjectives:
    """The costs `f` as `normalise` makes them, from their own least values and in units of the members' range.

    That range ends at `worst`. Where it is at most `least`, the range of `f` itself stands in.
    """
    origin, scale = f.amin(1, keepdim=True), (worst - members.amin(1)).unsqueeze(1)
    own_range = (f - origin).where(f < infeasible, 0).amax(1, keepdim=True).clamp(min=least)
    return _rescaled(f, origin, scale.where(scale > least, own_range), trade_off, torch.inf, infeasible)


def _rescaled(f: Tensor, origin: Tensor, scale: Tensor, trade_off: float, largest: float, infeasible: float) -> Tensor:
    values = ((f - origin) / scale).clamp(max=1e-6 * infeasible)
    total = values.clamp(-largest, largest).sum(-1, keepdim=True)
    return (values + trade_off * total).where(f < infeasible, f)
