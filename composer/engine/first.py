"""The first population."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import torch
from numpy.typing import NDArray

from composer.engine.layout import Declared
from composer.engine.space import Space
from composer.kernels.shapes import Genes, GroupGenes
from composer.problems.points import to_rows
from composer.problems.variables import Choice, Integer

Points = NDArray[np.float64]


def warm_start(space: Space, initial: Sequence[Any] | None) -> dict[int, Points]:
    """The user's starting points for each task that has some, checked, as rows of numbers in the task's own units."""
    if initial is None:
        return {}
    if isinstance(initial, dict) or hasattr(initial, "columns"):
        raise ValueError("initial: needs a list with an entry for each task, as in initial=[points]")
    if len(initial) != space.tasks:
        raise ValueError(f"initial: got {len(initial)} entries for {space.tasks} tasks; give None for a task without")
    given = {task: points for task, points in enumerate(initial) if points is not None and len(points)}
    rows = {task: _checked(space, task, points) for task, points in given.items()}
    return {task: points for task, points in rows.items() if len(points)}


def first_genes(space: Space, warm: dict[int, Points], sampled: GroupGenes) -> Genes:
    """The sampled points, with the warm start in place of the first ones in every run."""
    x = sampled.contiguous().view(space.runs, space.tasks, space.pop_size, space.genes)
    for task, points in warm.items():
        x[:, task, : len(points)] = to_genes(space, task, np.array([points] * space.runs), x[:, task, : len(points)])
    return x.view(-1, space.genes)


def to_genes(space: Space, task: int, points: Points, x: Genes) -> Genes:
    """The genes [runs, n, genes] of one task's points [runs, n, dim]. What they leave open is taken from `x`."""
    dim = points.shape[2]
    if space.coding is None:
        lower, upper = (bound[task, :dim] for bound in space.task_bounds)
        share = np.divide(points - lower, upper - lower, out=np.full_like(points, 0.5), where=upper > lower)
        return torch.cat([torch.from_numpy(share).to(x), x[..., dim:]], 2)
    padded = np.pad(points.reshape(-1, dim), [(0, 0), (0, space.coding.width - dim)])
    group = space.group[task :: space.tasks].repeat_interleave(points.shape[1])
    return space.coding.encode(torch.from_numpy(padded).to(x.device), x.flatten(0, 1), group).view_as(x)


def _checked(space: Space, task: int, given: Any) -> Points:
    declared, name = space.declared[task], f"initial, task {task + 1}"
    if declared.variables is not None:
        given = to_rows(declared.variables, given, name)
    try:
        points = np.array(given, dtype=np.float64, ndmin=2)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name}: not an array of numbers ({error})") from None
    if points.ndim != 2 or points.shape[1] != len(declared.lower):
        raise ValueError(f"{name}: shape {points.shape}, but the task has {len(declared.lower)} variables")
    if len(points) > space.pop_size:
        raise ValueError(f"{name}: {len(points)} points do not fit pop_size {space.pop_size}")
    _check_values(declared, points, name)
    return points


def _check_values(task: Declared, points: Points, name: str) -> None:
    variables = list((task.variables or {}).items())
    for column, (values, lower, upper) in enumerate(zip(points.T, task.lower, task.upper, strict=True)):
        key, variable = variables[column] if variables else (column + 1, None)
        faults = {f"is outside the bounds [{lower:g}, {upper:g}]": ~((values >= lower) & (values <= upper))}
        if isinstance(variable, Integer):
            faults["is not a whole number"] = values != np.rint(values)
        elif isinstance(variable, Choice):
            faults = {"stands for none of the options": ~np.isin(values, variable.codes)}
        for fault, wrong in faults.items():
            for point in np.flatnonzero(wrong):
                raise ValueError(f"{name}, point {point + 1}, variable {key!r}: {values[point]:g} {fault}")
