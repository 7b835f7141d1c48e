"""Objectives, constraint violations and failures folded into the one array that selections minimise.

A feasible point costs its objectives. Any other costs the same huge number in every objective: rising with the
violation, higher still if the evaluation gave NaN or infinity, and highest for an empty place. So whatever respects
dominance ranks feasible points first and then the least violation, with no code of its own for constraints.
"""

import numpy as np
import torch
from jaxtyping import Bool, Float
from torch import Tensor

from composer.kernels.indexing import true_indices
from composer.kernels.routes import array_of, has_loop
from composer.kernels.shapes import GroupObjectives, Objectives, RowIndex, RowValues

_UNIT = {torch.float64: 1e120, torch.float32: 1e25}
_LARGEST_FEASIBLE = {torch.float64: 1e100, torch.float32: 1e18}
_LOG_OFFSET, _FAILED, _EMPTY = 800.0, 2000.0, 4000.0  # the logarithm of a float64 lies within +-750


def infeasible(dtype: torch.dtype) -> float:
    """Costs from here up belong to points that are not feasible."""
    return _UNIT[dtype]


def empty(dtype: torch.dtype) -> float:
    """The cost of a place without a member, and of a child that the budget could not pay for."""
    return _EMPTY * _UNIT[dtype]


def receive(f: Objectives, violation: RowValues | None, paid: RowIndex, rows: int) -> tuple[Objectives, Tensor]:
    """For all rows of a brood, of which `paid` were evaluated: the costs, and the objectives beside the violation."""
    unit = _UNIT[f.dtype]
    levels = _LARGEST_FEASIBLE[f.dtype], unit, _LOG_OFFSET, _FAILED * unit, _EMPTY * unit
    return fold(f, violation, paid, rows, levels)


@has_loop
def fold(
    f: Objectives, violation: RowValues | None, paid: RowIndex, rows: int, levels: tuple[float, ...]
) -> tuple[Objectives, Tensor]:
    largest, unit, offset, failed, unpaid = levels
    told = torch.cat([f, f.new_zeros(f.shape[0], 1) if violation is None else violation.unsqueeze(1)], 1)
    cost = f.clamp(-largest, largest)
    if violation is not None:
        cost = torch.where(told[:, -1:] > 0, (told[:, -1:].log() + offset) * unit, cost)
    cost.masked_fill_((told * 0).sum(1, keepdim=True).isnan(), failed)  # infinity times 0 is NaN too
    return (
        cost.new_full((rows, cost.shape[1]), unpaid).index_copy_(0, paid, cost),
        told.new_full((rows, told.shape[1]), torch.nan).index_copy_(0, paid, told),
    )


@has_loop
def lacking_feasible(f: GroupObjectives, infeasible: float, also: Bool[Tensor, " groups"]) -> RowIndex:
    """The groups that have no feasible member, and those that are marked `also`."""
    return true_indices(also | (f[..., 0] >= infeasible).all(1))


@has_loop
def least_costs(f: GroupObjectives) -> Float[Tensor, " groups"]:
    """The cost of each group's best member, summed over the objectives, in float64."""
    return f.double().sum(2).amin(1)


def all_finite(values: Tensor) -> bool:
    """Whether no value is NaN or infinite. On CUDA this waits for the device."""
    if values.is_cpu and not values.requires_grad:
        return np.count_nonzero(np.isfinite(array_of(values))) == values.numel()
    return bool(values.isfinite().all())
