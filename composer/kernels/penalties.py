"""Tell a penalty from an ordinary cost, so that it does not set the scale of its objective.

Many objectives return a large number where they fail. If the other objectives are good there, such a point is not
dominated and stays in the population. A cost counts as a penalty if both of these hold:

- It lies above the *fence*: beyond the ordinary values of the first population, which is a sample of the whole box.
  The fence rises if later points show that the values go on.
- A *gap* parts it from the other members: it is over `GAP` times as far from the ideal point as the next lower one.

The second test alone would also catch the one good member of a population that has crowded into a corner.
"""

import torch
from torch import Tensor

from composer.kernels.bookkeeping import lower_ideal
from composer.kernels.indexing import indices, lookup
from composer.kernels.routes import has_loop
from composer.kernels.shapes import GroupObjectives, Objectives, PerObjective, RowIndex

GAP = 2.0
GAP_IN_SAMPLE = 4.0  # a sample is sparser than a converged population
MARGIN = 15.0  # if values follow a power law, 3 samples in 10,000 then have their true end beyond the fence
FEWEST_VALUES = 5  # different ones, to know what is ordinary


@has_loop
def fence_of(f: GroupObjectives, infeasible: float, margin: float) -> PerObjective:
    """The level up to which costs are ordinary, judged by a sample; infinity where it has too few different values.

    The sample's largest value is left out, since a penalty is usually one constant. So is a cluster above a gap, if the
    gap is wider than the cluster and than the upper half of the values below it. Widths are ratios of distances from
    the least value, so the many gaps of a long tail do not count. The fence lies beyond the rest by the width of
    its upper half, to the power `margin` / the number of values. That is little, unless the tail is long.
    """
    values = f.mT.double().where(f.mT.abs() < infeasible, torch.inf).sort().values
    repeated = torch.cat([torch.zeros_like(values[..., :1], dtype=torch.bool), values[..., 1:] == values[..., :-1]], 2)
    values = values.masked_fill(repeated, torch.inf).sort().values
    count, least = (values < torch.inf).sum(2, keepdim=True), values[..., :1]
    distance, place, last = values - least, indices(values.shape[2], values), (count - 2).clamp(min=0)

    following = distance.roll(-1, 2)
    upper_half = distance / distance.index_select(2, (place + 1) // 2)
    cluster = distance.gather(2, last) / following
    is_gap = following / distance > torch.maximum(upper_half, cluster).clamp(min=GAP_IN_SAMPLE)
    is_gap &= place >= (count // 8).clamp(min=FEWEST_VALUES - 2)  # gaps among the lowest few values are chance
    end = place.where(is_gap, last).amin(2, keepdim=True).minimum(last)

    fence = least + distance.gather(2, end) * upper_half.gather(2, end) ** (margin / count.double())
    return fence.clamp(max=infeasible).masked_fill(count < FEWEST_VALUES, torch.inf).squeeze(2).to(f.dtype)


@has_loop
def worst_before_gap(
    f: GroupObjectives, ideal: PerObjective, fence: PerObjective, infeasible: float, gap: float
) -> PerObjective:
    """In each objective, the largest feasible cost that is no penalty; minus infinity where none is feasible."""
    values = f.mT.masked_fill(f.mT >= infeasible, torch.inf).sort().values
    following = torch.cat([values[..., 1:], torch.full_like(values[..., :1], torch.inf)], 2)
    ends = (following > ceiling_above(values, ideal.unsqueeze(2), fence.unsqueeze(2), gap)) | (following == torch.inf)
    worst = values.masked_fill(~ends, torch.inf).amin(2)
    return worst.masked_fill(worst == torch.inf, -torch.inf)


def ceiling_above(cost: Tensor, ideal: Tensor, fence: Tensor, gap: float = GAP) -> Tensor:
    """The level above which a cost is a penalty, if the next lower one is `cost`."""
    return torch.maximum(fence, ideal + gap * (cost - ideal))


@has_loop
def ceiling_of(worst: PerObjective, ideal: PerObjective, fence: PerObjective, gap: float) -> PerObjective:
    """The level above which a cost is a penalty, given `worst_before_gap`; infinity where no member is feasible."""
    return ceiling_above(worst, ideal, fence, gap).masked_fill_(worst == -torch.inf, torch.inf)


@has_loop
def above_ceiling(f: Tensor, ceiling: PerObjective, group: Tensor, infeasible: float) -> Tensor:
    """Which costs f[..., objectives] are feasible, but above the ceiling of their `group` in some objective."""
    return (f > lookup(ceiling, group)).any(-1) & (f[..., 0] < infeasible)


@has_loop
def lower_ideal_but_for_penalties(
    ideal: PerObjective, f: Objectives, group: RowIndex, ceiling: PerObjective, infeasible: float
) -> PerObjective:
    """Each group's least costs among `ideal` and those of its rows that are not `above_ceiling`."""
    return lower_ideal(
        ideal, f.masked_fill(above_ceiling(f, ceiling, group, infeasible).unsqueeze(1), torch.inf), group
    )
