"""The subproblems of MOEA/D as tensors, and the test of many children against all of them."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
import torch
from jaxtyping import Bool, Float, Int
from torch import Tensor

from composer.kernels.indexing import best_row_by, indices
from composer.kernels.routes import has_loop, in_chunks
from composer.kernels.sampling import decode_distinct
from composer.kernels.shapes import (
    GroupObjectives,
    Objectives,
    PerObjective,
    PlaceIndex,
    PlaceValues,
    RowIndex,
    RowMask,
    RowValues,
)
from composer.kernels.weights import nearest, neighbourhoods, spread

LEAST_WEIGHT = 1e-4


class Subproblems(NamedTuple):
    weights: Float[Tensor, "tasks objectives places"]
    neighbours: Int[Tensor, "tasks*places neighbours"]


@lru_cache(maxsize=4)
def subproblems(
    objectives: tuple[int, ...], places: int, neighbours: int, inverted: bool, device: torch.device, dtype: torch.dtype
) -> Subproblems:
    """With `inverted` weights, each subproblem's optimum lies along its lattice point, not along the reciprocal."""
    weights = np.zeros((len(objectives), max(objectives), places))
    for task, own in enumerate(objectives):
        points = np.maximum(spread(places, own), LEAST_WEIGHT)
        weights[task, :own] = (points.min(1, keepdims=True) / points if inverted else points).T
    by_objectives = {own: neighbourhoods(places, own, neighbours) for own in set(objectives)}
    near = np.concatenate([by_objectives[own] for own in objectives])
    return Subproblems(torch.tensor(weights, device=device, dtype=dtype), torch.tensor(near, device=device))


def nearest_places(objectives: tuple[int, ...], old: int, new: int) -> np.ndarray:
    """For each task and each of `new` subproblems, the nearest of the `old` ones."""
    return np.stack([nearest(spread(new, own), spread(old, own), 1)[:, 0] for own in objectives])


@has_loop
def mates_and_pools(
    draws: Tensor, parent: RowIndex, source: RowIndex, transfers: RowMask, neighbours: Tensor, places: int, local: float
) -> tuple[Int[Tensor, "rows mates"], Bool[Tensor, "rows places"]]:
    """Different mates from each row's pool: with probability `local` its parent's neighbours, else its whole source.

    A row's last draw picks the pool, and the others a mate each. A transfer is never local.
    """
    near = neighbours.index_select(0, parent % len(neighbours))
    stays = (draws[:, -1].double() < local) & ~transfers
    nth = decode_distinct(draws[:, :-1], torch.where(stays, near.shape[1], places))
    stays = stays.unsqueeze(1)
    mates = torch.where(stays, near.gather(1, nth.clamp(max=near.shape[1] - 1)), nth)
    return mates + source.unsqueeze(1) * places, (~stays).expand(-1, places).scatter(1, near, True)


@has_loop
def replace_holders(
    f: GroupObjectives,
    ideal: PerObjective,
    scale: PerObjective,
    weights: Float[Tensor, "tasks objectives places"],
    child_f: Objectives,
    group: RowIndex,
    pool: Bool[Tensor, "rows places"],
    draws: Float[Tensor, "rows claims"],
    ties: bool,
) -> tuple[PlaceIndex, RowValues, PlaceValues, PlaceValues]:
    """Each child claims random places of its pool whose Tchebycheff cost it lowers, and the best claimant wins.

    It makes one claim for each of its draws, or all that it can if there are no draws; with `ties`, an equal cost is
    enough. Returns who holds each place (as in `Survivors.origin`), each child's largest relative gain, and each
    place's relative gain and new cost.
    """
    groups, places, _ = f.shape
    weights = weights.repeat(groups // len(weights), 1, 1)
    held = (weights * ((f.mT - ideal.unsqueeze(2)) / scale.unsqueeze(2))).amax(1)
    claims = draws.shape[1] or places

    def claim(child_f: Objectives, group: RowIndex, pool: Tensor, draws: Tensor) -> Tensor:
        cost = (weights[group] * ((child_f - ideal[group]) / scale[group]).unsqueeze(2)).amax(1)
        beats = (cost <= held[group] if ties else cost < held[group]) & pool
        if draws.shape[1]:
            running = beats.cumsum(1)
            nth = decode_distinct(draws, running[:, -1])
            place = torch.searchsorted(running, nth, right=True).clamp_(max=places - 1)
            valid = indices(claims, nth) < running[:, -1:]
        else:
            place, valid = indices(places, group).expand_as(beats), beats
        return torch.stack([cost.gather(1, place).masked_fill_(~valid, torch.inf), place.to(cost.dtype)], 2)

    cost, place = in_chunks(claim, child_f, group, pool, draws, cost=weights[0].numel()).unbind(2)
    member = place.long() + group.unsqueeze(1) * places
    least, winner = best_row_by(member.flatten(), cost.flatten(), groups * places)
    origin = torch.where(winner >= 0, winner // claims + groups * places, indices(groups * places, winner))
    gain = (1 - cost / held.take(member)).nan_to_num_(0).amax(1).clamp_(min=0)
    least = torch.minimum(least.view_as(held), held)
    return origin.view_as(held), gain, (1 - least / held).nan_to_num_(0), least


@has_loop
def aligned_pools(
    ideal: PerObjective,
    scale: PerObjective,
    weights: Tensor,
    child_f: Objectives,
    group: RowIndex,
    neighbours: Tensor,
    pool: Tensor,
    confined_below: float,
) -> Bool[Tensor, "rows places"]:
    """Each `pool`, and the neighbours of the subproblem whose optimum lies in the child's direction from `ideal`.

    A child with several objectives gets those neighbours alone, if its first cost is below `confined_below`.
    """
    tasks, _, places = weights.shape
    if confined_below > -torch.inf:
        has_several = (weights[:, 1:, 0] > 0).any(1)
        pool = pool & ~((child_f[:, 0] < confined_below) & has_several[group % tasks]).unsqueeze(1)
    length = weights.reciprocal().nan_to_num_(posinf=0).sum(1)  # of the ray on which the cost is 1

    def nearest_ray(child_f: Objectives, group: RowIndex) -> RowIndex:
        cost = (weights[group % tasks] * ((child_f - ideal[group]) / scale[group]).unsqueeze(2)).amax(1)
        return (cost * length[group % tasks]).argmin(1) + group % tasks * places

    near = neighbours[in_chunks(nearest_ray, child_f, group, cost=weights[0].numel())]
    return pool.scatter(1, near, True)
