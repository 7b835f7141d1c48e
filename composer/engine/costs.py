"""Objectives, constraint violations and failures folded into the one array that selections minimise.

A feasible point costs its objectives. Any other costs the same huge number in every objective: rising with the
violation, higher still if the evaluation gave NaN or infinity, and highest for an empty place. So whatever respects
dominance ranks feasible points first and then the least violation, with no code of its own for constraints.
"""

import torch

from composer.kernels.shapes import Objectives, RowValues

_UNIT = {torch.float64: 1e120, torch.float32: 1e25}
_LARGEST_FEASIBLE = {torch.float64: 1e100, torch.float32: 1e18}
_LOG_OFFSET, _FAILED, _EMPTY = 800.0, 2000.0, 4000.0  # the logarithm of a float64 lies within +-750


def infeasible(dtype: torch.dtype) -> float:
    """Costs from here up belong to points that are not feasible."""
    return _UNIT[dtype]


def empty(dtype: torch.dtype) -> float:
    """The cost of a place without a member, and of a child that the budget could not pay for."""
    return _EMPTY * _UNIT[dtype]


def fold(f: Objectives, violation: RowValues | None) -> Objectives:
    unit, largest = _UNIT[f.dtype], _LARGEST_FEASIBLE[f.dtype]
    cost = f.clamp(-largest, largest)
    probe = (f - f).sum(1, keepdim=True)  # NaN exactly where an objective is not finite
    if violation is not None:
        violation = violation.unsqueeze(1)
        cost = torch.where(violation > 0, (violation.log() + _LOG_OFFSET) * unit, cost)
        probe += violation - violation
    return cost.add_(probe).nan_to_num_(_FAILED * unit)
