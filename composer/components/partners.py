"""For each task a short list of the tasks from which it may learn, so that nothing needs a table of all pairs."""

import numpy as np
import torch
from jaxtyping import Bool, Int
from torch import Generator, Tensor

from composer.engine.space import Space
from composer.kernels.indexing import indices
from composer.kernels.sampling import distinct

Partners = Int[Tensor, "groups partners"]


def short_lists(space: Space, count: int, random: Generator) -> Partners:
    """Up to `count` other groups of the same run: all if they are so few, else the nearest by features, else any.

    A task that is alone has itself.
    """
    if space.tasks - 1 <= count:
        hops = indices(max(space.tasks - 1, 1), space.task) + 1
    elif space.features is None:
        hops = distinct(space.tasks - 1, count, random, space.groups) + 1
    else:
        nearest = _nearest(space.features[: space.tasks].double().cpu().numpy(), count)
        return space.first_of_run.unsqueeze(1) + space.per_group(nearest, torch.int64)
    return space.first_of_run.unsqueeze(1) + (space.task.unsqueeze(1) + hops) % space.tasks


def are_guesses(space: Space, partners: Partners) -> bool:
    """Whether the lists were drawn at random, so that a partner which does not pay should make room for another."""
    return space.features is None and partners.shape[1] < space.tasks - 1


def redrawn(space: Space, partners: Partners, slots: Bool[Tensor, "groups partners"], random: Generator) -> Partners:
    """The lists with a random other task in the first of each group's marked `slots`, unless it is listed already."""
    other = space.other_group(space.group, random).unsqueeze(1)
    first = slots & (slots.cumsum(1) == 1)
    return other.where(first & (partners != other).all(1, keepdim=True), partners)


def _nearest(features: np.ndarray, count: int) -> np.ndarray:
    """For each task the `count` nearest others, with each feature in units of its deviation over the tasks."""
    from scipy.spatial import KDTree

    deviation = features.std(0)
    points = features / np.where(deviation > 0, deviation, 1)
    found = KDTree(points).query(points, count + 1)[1]
    # Among tasks with equal features, a task need not come first on its own list.
    others_first = np.argsort(found == np.arange(len(found))[:, None], axis=1, kind="stable")
    return np.take_along_axis(found, others_first[:, :count], 1)
