"""Join the blocks of a problem into its result."""

from collections.abc import Sequence

import numpy as np

from composer import metrics
from composer.jobs.block import BlockOutput
from composer.jobs.plan import Work
from composer.results import History, Result, TaskInfo, Transfers

FRONT_POINTS = 1000
# A chosen reference point lies this share of the first populations' range beyond their worst values.
REFERENCE_MARGIN = 0.1


def assemble(work: Work, label: str, blocks: Sequence[BlockOutput]) -> Result:
    names = [name for name in blocks[0].arrays if not name.startswith("witness.")]
    arrays = {name: _join([block.arrays[name] for block in blocks]) for name in names}
    infos = []
    for index, (task, plan) in enumerate(zip(work.problem.tasks, work.scoring, strict=True)):
        front = task.front
        if front is not None and len(front) > FRONT_POINTS:
            front = front[np.linspace(0, len(front) - 1, FRONT_POINTS).astype(int)]
        point = _score_hv(work, index, arrays) if plan.hv_waits else plan.reference_point
        name = task.name or f"task {index + 1}"
        infos.append(
            TaskInfo(
                name=str(name),
                dim=task.dim,
                n_obj=task.n_obj,
                front=front,
                reference_point=point,
                variables=task.variables,
                features=task.features,
            )
        )

    # An `Optimizer` may be asked for its result before it is done.
    reached = int(arrays["reached"].min())
    counted = work.transfer_points[work.transfer_points < reached]
    followed = [name for name in work.metrics if f"history.{name}" in arrays]
    return Result(
        problem=work.problem.name,
        algorithm=label,
        tasks=tuple(infos),
        x=arrays["x"],
        f=arrays["f"],
        violation=arrays["violation"],
        size=arrays["size"],
        scores={name: arrays[f"scores.{name}"] for name in [*work.metrics, "evaluations"]},
        history=History(
            evaluations=work.points[:reached],
            scores={name: arrays[f"history.{name}"][:, :reached] for name in followed},
        ),
        transfers=Transfers(
            evaluations=work.points[counted],
            made=arrays["made"][:, : len(counted)],
            accepted=arrays["accepted"][:, : len(counted)],
        ),
    )


def _join(parts: list[np.ndarray]) -> np.ndarray:
    """Concatenate runs. Blocks may end with unequal numbers of members; the missing ones are NaN."""
    shape = np.max([part.shape for part in parts], axis=0)
    widths = [[(0, 0), *((0, gap) for gap in (shape - part.shape)[1:])] for part in parts]
    return np.concatenate(
        [
            np.pad(part, width, constant_values=np.nan) if np.any(width) else part
            for part, width in zip(parts, widths, strict=True)
        ]
    )


def _score_hv(work: Work, index: int, arrays: dict[str, np.ndarray]) -> np.ndarray | None:
    """Choose a task's reference point from what came before any search, so that no algorithm can move it."""
    task = work.problem.tasks[index]
    f = arrays["f"][:, index, :, : task.n_obj].astype(np.float64)
    living = np.arange(f.shape[1]) < arrays["size"][:, index, None]
    usable = living & (arrays["violation"][:, index] <= 0) & np.isfinite(f).all(axis=2)
    seen = arrays[f"span.{index}"].reshape(-1, task.n_obj)
    seen = seen[np.isfinite(seen).all(axis=1)]
    _, seen = task._unscaled(seen if len(seen) else f[usable])
    point = None
    if len(seen):
        span = np.ptp(seen, axis=0)
        point = seen.max(axis=0) + REFERENCE_MARGIN * np.where(span > 0, span, 1)

    def hv(f: np.ndarray, usable: np.ndarray) -> np.ndarray:
        return metrics.score(task, f, usable, ["hv"], reference_point=0 if point is None else point)["hv"]

    arrays["scores.hv"][:, index] = hv(f, usable)
    if (kept := arrays.get(f"kept.{index}")) is not None:
        sets = kept.reshape(-1, *kept.shape[2:])
        arrays["history.hv"][:, :, index] = hv(sets, np.ones(sets.shape[:2], bool)).reshape(kept.shape[:2])
    return point
