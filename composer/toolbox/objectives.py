"""Comparing points by their objectives, all of which are minimised: dominance, crowding and scalarising."""

from typing import Any

import numpy as np
import torch
from jaxtyping import Float
from torch import Tensor

from composer.engine import State
from composer.kernels import dominance
from composer.kernels.shapes import GroupObjectives, PlaceIndex, PlaceMask, PlaceValues
from composer.kernels.weights import spread
from composer.toolbox import arguments
from composer.validation import WholeFrom1, check

LEAST_WEIGHT = 1e-4


def dominates(a: Tensor, b: Tensor) -> Tensor:
    """Say whether `a` Pareto-dominates `b`: it is worse in no objective, and better in at least one.

    Args:
        a: [..., objectives].
        b: [..., objectives]. The leading dimensions of the two broadcast, and are those of the result.
    """
    _check_objectives(a=a, b=b)
    return (a <= b).all(-1) & (a < b).any(-1)


def pareto_rank(f: GroupObjectives) -> PlaceIndex:
    """Sort each group into non-dominated fronts (Deb et al., 2002), and return each point's front, [groups, points].

    The first front is 0. Equal points share a front, so with one objective the rank counts the smaller values.

    Args:
        f: [groups, points, objectives], such as `state.f` or `Candidates.f`.
    """
    return dominance.pareto_rank(_points(f))


def nondominated(f: GroupObjectives) -> PlaceMask:
    """Mark the points, [groups, points], that no other of their group dominates. It is quicker than `pareto_rank`.

    Args:
        f: [groups, points, objectives].
    """
    return dominance.nondominated(_points(f))


def crowding_distance(f: GroupObjectives, rank: PlaceIndex | None = None) -> PlaceValues:
    """Return each point's crowding distance within its front (Deb et al., 2002), [groups, points]. More is better.

    For each objective it adds the gap between the point's two neighbours, over the front's range. The ends of a front
    get infinity. An objective that is constant on a front adds nothing, so a front of one point gets 0.

    Args:
        f: [groups, points, objectives].
        rank: [groups, points], each point's front, from 0 to below the number of points. By default `pareto_rank(f)`.
    """
    f = _points(f)
    groups, points, _ = f.shape
    if rank is None:
        return dominance.crowding_distance(f, dominance.pareto_rank(f))
    return dominance.crowding_distance(f, arguments.whole_numbers("rank", rank, points, groups=groups, points=points))


def weight_vectors(state: State, count: int) -> Float[Tensor, "groups count objectives"]:
    """Return `count` weight vectors for each group, [groups, count, objectives], spread evenly over the simplex.

    They are a simplex lattice, thinned to exactly `count`. Each sums to 1, and is 0 in objectives that its task lacks.

    Args:
        state: the populations, which say how many objectives each task has.
        count: the number of vectors, such as `state.places`.
    """
    space, count = state.space, check("count", count, WholeFrom1)
    table = np.zeros((space.tasks, count, space.objectives))
    for task, objectives in enumerate(space.task_objectives):
        table[task, :, :objectives] = spread(count, objectives) if count > 1 else 1 / objectives
    return space.per_group(table)


def tchebycheff(f: Tensor, weights: Tensor, ideal: Tensor | float = 0.0) -> Tensor:
    """Scalarise objectives by the weighted Tchebycheff function, max over m of w_m |f_m - z_m| (Li and Zhang, 2009).

    The leading dimensions of the arguments broadcast, and are those of the result.

    Args:
        f: [..., objectives].
        weights: w, [..., objectives]. A weight below 1e-4 counts as 1e-4, so that no objective is ignored.
        ideal: z, [..., objectives]. Leave it at 0 for `Candidates.normalised`, which is measured from there.
    """
    _check_objectives(f=f, weights=weights, **({"ideal": ideal} if isinstance(ideal, Tensor) and ideal.ndim else {}))
    return (weights.clamp(min=LEAST_WEIGHT) * (f - ideal).abs()).amax(-1)


def _points(f: Any) -> GroupObjectives:
    f = arguments.reals("f", f, groups=None, points=None, objectives=None)
    if not f.numel():
        raise ValueError(f"f has shape {list(f.shape)}; it needs at least one group, one point and one objective")
    if not f.isfinite().all():
        raise ValueError("f holds NaN or infinity; give such a point a large finite cost, as state.f does")
    return f


def _check_objectives(**named: Any) -> None:
    for name, value in named.items():
        if not (isinstance(value, Tensor) and value.ndim):
            raise ValueError(f"{name} must be a torch tensor of shape [..., objectives]")
    try:
        torch.broadcast_tensors(*named.values())
        fit = len({value.shape[-1] for value in named.values()}) == 1
    except RuntimeError:
        fit = False
    if not fit:
        shapes = " and ".join(f"{name} {list(value.shape)}" for name, value in named.items())
        raise ValueError(f"the shapes of {shapes} do not fit: each ends in the objectives, and the rest must broadcast")
