"""The subproblems of MOEA/D as tensors, and the test of many children against all of them."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
import torch
from jaxtyping import Bool, Float, Int
from torch import Tensor

from composer.kernels.routes import in_chunks, on_host
from composer.kernels.shapes import Objectives, RowIndex
from composer.kernels.weights import nearest, neighbourhoods, spread

LEAST_WEIGHT = 1e-4


class Subproblems(NamedTuple):
    weights: Float[Tensor, "tasks objectives places"]
    neighbours: Int[Tensor, "tasks*places neighbours"]
    pools: Bool[Tensor, "tasks*places+1 places"]
    """The neighbours as masks, and last a row that holds everyone."""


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
    pools = np.zeros((len(near) + 1, places), dtype=bool)
    np.put_along_axis(pools[:-1], near, True, axis=1)
    pools[-1] = True
    tables = torch.tensor(near, device=device), torch.tensor(pools, device=device)
    return Subproblems(torch.tensor(weights, device=device, dtype=dtype), *tables)


def nearest_places(objectives: tuple[int, ...], old: int, new: int) -> np.ndarray:
    """For each task and each of `new` subproblems, the nearest of the `old` ones."""
    return np.stack([nearest(spread(new, own), spread(old, own), 1)[:, 0] for own in objectives])


def within_limits(f: Objectives, limits: Tensor, group: RowIndex) -> Bool[Tensor, "rows places"]:
    """Whether each row lies below `limits[group, objective, place]` in every objective.

    A child beats a Tchebycheff cost g exactly if it lies below g / weight, so this needs no product for each pair.
    """

    def test(f: Objectives, group: RowIndex) -> Tensor:
        gathered, columns = limits.index_select(0, group), f.unsqueeze(2)
        if on_host(f):
            return torch.from_numpy((columns.numpy() < gathered.numpy()).all(1))
        return (columns < gathered).all(1)

    return in_chunks(test, f, group, cost=limits[0].numel())
