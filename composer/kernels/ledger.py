"""What is done with every child in every step: scale it, note its costs, and count it."""

import torch
from torch import Tensor

from composer.kernels.indexing import count_by, sum_by, true_indices
from composer.kernels.routes import has_loop
from composer.kernels.sampling import invert_cumulative
from composer.kernels.shapes import Genes, Objectives, PerGene, PerObjective, RowIndex, RowMask, RowValues


@has_loop
def rows_by_task(group: RowIndex, tasks: int) -> RowIndex:
    """The rows in stable order of their groups' tasks."""
    return (group % tasks).argsort(stable=True)


@has_loop
def place_in_box(x: Genes, rows: RowIndex, group: RowIndex, lower: PerGene, upper: PerGene) -> Genes:
    """The given rows of the unit cube, moved into their groups' bounds. The walls map exactly."""
    group = group.index_select(0, rows)
    return lower.index_select(0, group).lerp_(upper.index_select(0, group), x.index_select(0, rows))


@has_loop
def lower_ideal(ideal: PerObjective, f: Objectives, group: RowIndex) -> PerObjective:
    return ideal.scatter_reduce(0, group.unsqueeze(1).expand_as(f), f, "amin")


@has_loop
def transfer_codes(group: RowIndex, source: RowIndex, accepted: RowMask, rows: RowIndex, tasks: int) -> RowIndex:
    """For each of the `rows` one number that holds its group, its source task, and last whether it was accepted."""
    return ((group * tasks + source % tasks) * 2 + accepted).index_select(0, rows)


@has_loop
def codes_without_child(group: RowIndex, source: RowIndex, paid_for: RowIndex, tasks: int, runs: int) -> RowIndex:
    """The `transfer_codes` of accepted transfers that made no child, in the runs of the groups `paid_for`."""
    paying = count_by(paid_for // tasks, runs) > 0
    counted = true_indices(paying.index_select(0, group // tasks))
    return transfer_codes(group, source, torch.ones_like(group, dtype=torch.bool), counted, tasks)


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
) -> tuple[Tensor, Tensor]:
    """Both tables [groups, arms] times `keep`, plus a trial for each row and gain ** power for each accepted one.

    `accepted` and `gain` may hold further children, if `rows` names those that count.
    """
    if rows is not None:
        accepted, gain = accepted.index_select(0, rows), gain.index_select(0, rows)
    cell, cells = group * trials.shape[1] + arm, trials.numel()
    earned = sum_by(cell, gain.double() ** power * accepted, cells)
    return keep * rewards + earned.view_as(rewards), keep * trials + count_by(cell, cells).view_as(trials)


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
