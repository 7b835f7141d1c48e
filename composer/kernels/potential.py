"""The transfer potential of MMTEA-DTS: who breeds by it, where the children go, and how it follows the improvements."""

import torch
from jaxtyping import Bool, Float, Int
from torch import Tensor

from composer.kernels.indexing import true_indices
from composer.kernels.routes import has_loop
from composer.kernels.shapes import PlaceValues, RowIndex, RowValues

Stalled = Bool[Tensor, "runs 1"]


@has_loop
def priorities(potential: Tensor, parent: RowIndex, draws: RowValues) -> RowValues:
    """The potential of each row's parent in float64, with ties broken by the uniform `draws`."""
    return potential.index_select(0, parent).double().add_(draws, alpha=1e-9)


@has_loop
def leading_rows(priority: Tensor, groups: int, stalled: Stalled, of_run: int, of_group: int) -> RowIndex:
    """The flat positions of the highest values in a table with equally many for each of the `groups`.

    These are the highest `of_run` of each run, the highest `of_group` of each group, any that tie with the last of
    them, and all of a run that has `stalled`.
    """

    def highest(values: Tensor, count: int) -> Tensor:
        return values >= values.topk(count).values[:, -1:]

    leads = highest(priority.view(len(stalled), -1), of_run) | stalled
    if of_group:
        leads |= highest(priority.view(groups, -1), of_group).view_as(leads)
    return true_indices(leads)


@has_loop
def send_away(
    leaves: Bool[Tensor, " rows"], group: RowIndex, parent: RowIndex, target: RowIndex, host: RowIndex
) -> tuple[RowIndex, RowIndex, Int[Tensor, "rows 1"]]:
    """Each child's group, parent and first mate. One that `leaves` gets a `host`, and mates with its former parent."""
    return target.where(leaves, group), host.where(leaves, parent), parent.where(leaves, -1).unsqueeze(1)


@has_loop
def follow_potential(
    potential: Tensor, improvement: PlaceValues, runs: int
) -> tuple[Float[Tensor, " members"], Stalled]:
    """The next potentials, and the runs in which no place improved.

    A place that improved by more than the median of its run's positive improvements gets 1. Any other loses what it
    lacks of that median, down to 0.
    """
    improvement = improvement.view(runs, -1)
    lined_up = improvement.sort().values
    last = improvement.shape[1] - 1
    zeros = torch.searchsorted(lined_up, lined_up.new_zeros(runs, 1), right=True).clamp_(max=last)
    median = lined_up.gather(1, torch.cat([zeros + last, zeros + (last + 1)], 1) >> 1).mean(1, keepdim=True)
    lead = (improvement - median).view(-1)
    return (potential + lead).clamp_(min=0).masked_fill_(lead > 0, 1), median == 0
