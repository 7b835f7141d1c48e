"""Tell a penalty from an ordinary cost, so that it does not set the scale of its objective.

Many objectives return a large number where they fail. If the other objectives are good there, such a point is not
dominated and stays in the population. A cost counts as a penalty if both of these hold:

- It lies above the *fence*: beyond the values of the first population, which is a sample of the whole box.
- A *gap* parts it from the other members: it is over `GAP` times as far from the ideal point as the next lower one.

The second test alone would also catch the one good member of a population that has crowded into a corner.
"""

import torch
from torch import Tensor

from composer.kernels.routes import has_loop
from composer.kernels.shapes import GroupObjectives, PerObjective

GAP = 2.0
GAP_IN_SAMPLE = 4.0  # a sample is sparser, above all in the tail of a skewed objective
MARGIN = 10.0  # a sample of n different values is trusted to reach within MARGIN / n of its range from the true end
FEWEST_VALUES = 5  # different ones, to know what is ordinary


def fence_of(f: GroupObjectives, infeasible: float, margin: float = MARGIN) -> PerObjective:
    """The level up to which costs are ordinary, judged by a sample; infinity where it has too few different values.

    The sample reaches from its least value to the first gap. Its largest value is left out, since a penalty is
    usually one constant, which may lie only a little above the others.
    """
    values = f.mT.where(f.mT.abs() < infeasible, torch.inf).sort().values
    repeated = torch.cat([torch.zeros_like(values[..., :1], dtype=torch.bool), values[..., 1:] == values[..., :-1]], 2)
    values = values.masked_fill(repeated, torch.inf).sort().values
    count, least = (values < torch.inf).sum(2, keepdim=True), values[..., :1]
    # Gaps among the lowest few values are chance.
    lowest = values.gather(2, (count // 8).clamp(min=FEWEST_VALUES - 2))
    others = values.scatter(2, (count - 1).clamp(min=0), torch.inf)
    reach = worst_before_gap(others.mT, least.squeeze(2), lowest.squeeze(2), infeasible, GAP_IN_SAMPLE)
    count = count.squeeze(2)
    fence = reach + (reach - least.squeeze(2)) * margin / count
    return fence.masked_fill(count < FEWEST_VALUES, torch.inf)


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
