"""The first population."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Generator

from composer.engine.space import Space
from composer.kernels.sampling import uniform
from composer.kernels.shapes import Genes

Points = NDArray[np.float64]


def warm_start(space: Space, initial: Sequence[Any] | None) -> dict[int, Points]:
    """The user's starting points for each task that has some, checked and moved into the unit cube."""
    if initial is None:
        return {}
    if len(initial) != space.tasks:
        raise ValueError(f"initial: got {len(initial)} entries for {space.tasks} tasks; give None for a task without")
    given = {task: points for task, points in enumerate(initial) if points is not None and len(points)}
    return {task: _to_unit_cube(space, task, points) for task, points in given.items()}


def first_genes(space: Space, warm: dict[int, Points], random: Generator) -> Genes:
    """Uniform points, of which the first in every run are the warm start."""
    x = uniform(random, space.runs, space.tasks, space.pop_size, space.genes, dtype=space.dtype)
    for task, points in warm.items():
        x[:, task, : len(points), : points.shape[1]] = torch.from_numpy(points).to(x)
    return x.view(-1, space.genes)


def _to_unit_cube(space: Space, task: int, given: Any) -> Points:
    dim, name = space.task_dims[task], f"initial, task {task + 1}"
    try:
        points = np.atleast_2d(np.asarray(given, dtype=np.float64))
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name}: not an array of numbers ({error})") from None
    if points.ndim != 2 or points.shape[1] != dim:
        raise ValueError(f"{name}: shape {points.shape}, but the task has {dim} variables")
    if len(points) > space.pop_size:
        raise ValueError(f"{name}: {len(points)} points do not fit pop_size {space.pop_size}")
    lower, upper = (bound[task, :dim] for bound in space.task_bounds)
    outside = np.argwhere(~((points >= lower) & (points <= upper)))
    if len(outside):
        point, variable = outside[0]
        raise ValueError(
            f"{name}, point {point + 1}, variable {variable + 1}: {points[point, variable]:g} is outside "
            f"the bounds [{lower[variable]:g}, {upper[variable]:g}]"
        )
    return np.divide(points - lower, upper - lower, out=np.full_like(points, 0.5), where=upper > lower)
