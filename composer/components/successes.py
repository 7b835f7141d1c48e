"""What the components share that draw a parameter for each child, and learn from the draws that succeeded."""

from torch import Tensor

from composer import Brood, Outcome
from composer.kernels.dominance import dominates
from composer.kernels.indexing import lookup, sum_by, true_indices
from composer.kernels.shapes import RowIndex, RowValues

SPREAD = 0.1
"""The scale of a draw around a learned value."""


def improvement(brood: Brood, outcome: Outcome) -> RowValues:
    """How much each child improves on its parent, in float64; 0 unless it dominates the parent.

    It is the fall in cost. With several objectives, or while a member is infeasible or has a penalty, costs are only
    an order. It is then the number of members that the child has overtaken, plus one.
    """
    state = outcome.before
    before, after = lookup(state.f.flatten(0, 1), brood.parent), outcome.f
    won = dominates(after, before)
    fall = (before - after).double().sum(1).where(won, 0)
    by_rank = (state.space.n_obj > 1) | (state.alive & (state.f[..., 0] > state.worst[:, :1])).any(1)
    rows = true_indices(won & lookup(by_rank, brood.group))
    if not len(rows):
        return fall
    members = lookup(state.f.sum(2), lookup(brood.group, rows))
    upper, lower = (lookup(f, rows).sum(1, keepdim=True) for f in (before, after))
    return fall.index_copy_(0, rows, ((lower < members) & (members < upper)).sum(1).double() + 1)


def lehmer_mean(values: RowValues, weights: RowValues, label: RowIndex, labels: int) -> Tensor:
    """For each label, sum(w v^2) / sum(w v) over its rows, which leans towards the large values; 0 if it has none."""
    weighted = weights * values
    total = sum_by(label, weighted, labels)
    return (sum_by(label, weighted * values, labels) / total).where(total != 0, 0)
