"""Probability matching: which option each child gets, and how rewards are counted. `Bandit` has the formulas."""

from torch import Tensor

from composer.kernels.indexing import count_by, sum_by
from composer.kernels.routes import has_loop
from composer.kernels.sampling import invert_cumulative
from composer.kernels.shapes import RowIndex, RowMask, RowValues


@has_loop
def fade_and_add(
    rewards: Tensor,
    trials: Tensor,
    group: RowIndex,
    arm: RowIndex,
    accepted: RowMask,
    gain: RowValues,
    rows: RowIndex | None,
    keep: float,
    power: float,
) -> None:
    """Multiply both tables [groups, arms] by `keep`, and add a trial for each row and gain ** power if it is accepted.

    `accepted` and `gain` may hold further children, if `rows` names those that count.
    """
    if rows is not None:
        accepted, gain = accepted.index_select(0, rows), gain.index_select(0, rows)
    cell, cells = group * trials.shape[1] + arm, trials.numel()
    earned = sum_by(cell, gain.double() ** power * accepted, cells)
    rewards.mul_(keep).add_(earned.view_as(rewards))
    trials.mul_(keep).add_(count_by(cell, cells).view_as(trials))


def match_probabilities(rewards: Tensor, trials: Tensor, least: float, sharpness: float, reserve: float) -> Tensor:
    """Each arm's share of (mean reward + `least`) ** `sharpness` in its row, with `reserve` shared equally."""
    pay = (rewards / (trials + 1.0)).add_(least)
    if sharpness != 1:
        pay.pow_(sharpness)
    return pay.mul_((1 - reserve) / pay.sum(1, keepdim=True)).add_(reserve / pay.shape[1])


@has_loop
def pull_arms(
    rewards: Tensor, trials: Tensor, least: float, sharpness: float, reserve: float, group: RowIndex, draws: RowValues
) -> RowIndex:
    """For each row's uniform draw an arm of its group, by `match_probabilities`."""
    return invert_cumulative(match_probabilities(rewards, trials, least, sharpness, reserve), group, draws)
