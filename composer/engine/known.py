"""Members of a first population whose values are known from an earlier search, and so are not paid for."""

import numpy as np
import torch
from torch import Tensor

from composer.engine.archive import widened
from composer.engine.first import to_genes
from composer.engine.records import Solutions
from composer.engine.space import Space
from composer.kernels.indexing import indices
from composer.kernels.shapes import Genes, Objectives, RowValues

# Going from a task's own units to the unit cube and back is off by at most this many units in the last place.
_ROUNDINGS = 4


def place_known(space: Space, known: Solutions, sampled: Genes) -> tuple[Genes, dict[str, Tensor]]:
    """Return the first population with the known points in the first places of each group, and their rows and values.

    Args:
        known: arrays [runs, tasks, pop_size, ...] in the tasks' own units.
        sampled: [groups * pop_size, genes], the population that would otherwise be evaluated.
    """
    is_known = np.arange(space.pop_size) < known.size[..., None]
    lower = space.task_bounds[0][:, None, : known.x.shape[3]]
    points = np.where(is_known[..., None], known.x, lower)
    by_task = sampled.view(space.runs, space.tasks, space.pop_size, space.genes).unbind(1)
    dims = [len(task.lower) for task in space.declared]
    parts = [to_genes(space, task, points[:, task, :, : dims[task]], x) for task, x in enumerate(by_task)]
    genes = torch.stack(parts, 1).view_as(sampled)
    if space.coding is None:
        genes = _exactly(space, genes, torch.from_numpy(points).to(genes).flatten(0, 2))
    else:
        wanted = torch.from_numpy(points).to(space.device).flatten(0, 2)
        genes = space.coding.exactly(wanted, genes, space.each_group(space.pop_size))

    rows = torch.from_numpy(np.flatnonzero(is_known)).to(space.device)
    values = {name: torch.from_numpy(getattr(known, name)[is_known]).to(genes) for name in ("f", "violation", "g", "h")}
    return sampled.index_copy(0, rows, genes.index_select(0, rows)), {"rows": rows, **values}


def with_known(
    known: dict[str, Tensor], f: Objectives, violation: RowValues | None, g: Tensor | None, h: Tensor | None
) -> tuple[Objectives, RowValues, Tensor, Tensor]:
    """Return the values that were told, each followed by the known ones."""
    like = known["f"]

    def joined(told: Tensor | None, name: str) -> Tensor:
        told = like.new_zeros(len(f), 0) if told is None else told.detach().to(like)
        columns = max(told.shape[1], known[name].shape[1])
        # A result of the first format has the violation, but not each constraint's value.
        missing = 0 if known[name].shape[1] else torch.nan
        return torch.cat([widened(told, columns, 0), widened(known[name], columns, missing)])

    violation = like.new_zeros(len(f)) if violation is None else violation.detach().to(like)
    return joined(f, "f"), torch.cat([violation, known["violation"]]), joined(g, "g"), joined(h, "h")


def _exactly(space: Space, genes: Genes, points: Tensor) -> Genes:
    """Undo rounding, so that the genes give the very points that had these values, even on a constraint's edge."""
    group = space.each_group(space.pop_size)
    real = space.real_genes.index_select(0, group)
    for _ in range(_ROUNDINGS):
        error = (points - space.to_own_units(genes, group, indices(len(group), group))) * real
        genes = genes.nextafter(genes + error.sign()).clamp_(0, 1)
    return genes
