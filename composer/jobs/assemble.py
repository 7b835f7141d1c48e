"""Join the blocks of a problem into its result."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from composer.jobs.block import BlockOutput
from composer.jobs.reference_point import choose_points
from composer.jobs.scoring import score_or_nan
from composer.jobs.work import Work
from composer.problems import Task
from composer.results import BestSeen, History, Result, TaskInfo, Transfers
from composer.results.transfers import PairCounts

FRONT_POINTS = 1000
# Tasks are scored together until their histories hold this many members, which bounds the memory.
_MEMBERS_AT_ONCE = 2**16
_COUNTS = ("pairs", "made", "accepted")


def assemble(work: Work, label: str, blocks: Sequence[BlockOutput]) -> Result:
    """Blocks that have not ended give the result so far."""
    apart = ("witness.", *_COUNTS)
    names = dict.fromkeys(name for block in blocks for name in block.arrays if not name.startswith(apart))
    # In a block that kept no best points, the population stands in for them.
    arrays = {
        name: _join([block.arrays[name if name in block.arrays else name.removeprefix("best.")] for block in blocks])
        for name in names
    }
    infos, chosen = [], _score_waiting_hv(work, arrays)
    for index, (task, plan) in enumerate(zip(work.problem.tasks, work.scoring, strict=True)):
        front = task.front
        if front is not None and len(front) > FRONT_POINTS:
            front = front[np.linspace(0, len(front) - 1, FRONT_POINTS).astype(int)]
        name = task.name or f"task {index + 1}"
        infos.append(
            TaskInfo(
                name=str(name),
                dim=task.dim,
                n_obj=task.n_obj,
                front=front,
                reference_point=chosen.get(index, plan.reference_point),
                variables=task.variables,
                features=task.features,
                n_constraints=_width(arrays["g"][:, index], task.n_constraints, task._has_inequalities),
                n_equalities=_width(arrays["h"][:, index], task.n_equalities, task._has_equalities),
            )
        )

    evaluations, transfer_points, transfer_places = _points_reached(work, arrays)
    reasons = tuple(reason for block in blocks for reason in block.stop_reasons)
    counts = PairCounts.join([_counts(work, block) for block in blocks]).at_points(transfer_places)
    return Result(
        problem=work.problem.name,
        algorithm=label,
        tasks=tuple(infos),
        **_members(arrays, ""),
        best_seen=BestSeen(**_members(arrays, "best.")) if "best.x" in arrays else None,
        failures=arrays["failures"],
        elitist=bool(arrays["elitist"].all()),
        stop_reasons=reasons,
        scores={name: arrays[f"scores.{name}"] for name in [*work.metrics, "evaluations"]},
        history=_history(work, arrays, evaluations, has_stopped="running" not in reasons),
        transfers=Transfers._of(evaluations[transfer_points], counts),
    )


def _counts(work: Work, block: BlockOutput) -> PairCounts:
    arrays = {name: block.arrays[name] for name in _COUNTS}
    return PairCounts(runs=len(block.arrays["reached"]), tasks=len(work.problem.tasks), **arrays)


def _members(arrays: dict[str, np.ndarray], prefix: str) -> dict[str, Any]:
    tables = {name: arrays[prefix + name] for name in ("x", "f", "violation", "size")}
    return tables | {name: arrays[prefix + name] for name in "gh" if arrays[prefix + name].shape[3]}


def _width(values: np.ndarray, declared: int, has_any: bool) -> int:
    """How many columns of constraint values are a task's own. Where it declares no count, padding cannot be told."""
    return declared or (values.shape[2] if has_any or (values.size and np.nan_to_num(values).any()) else 0)


def _history(work: Work, arrays: dict[str, np.ndarray], evaluations: np.ndarray, *, has_stopped: bool) -> History:
    """The scores at these points. A job that has stopped between two points gets one more, with its final scores."""
    followed = [name for name in work.metrics if f"history.{name}" in arrays]
    scores = {name: arrays[f"history.{name}"][:, : len(evaluations)] for name in followed}
    most = _most_spent(work, arrays)
    if has_stopped and most > evaluations.max(initial=-1):
        evaluations = np.append(evaluations, most)
        scores = {name: np.append(scores[name], arrays[f"scores.{name}"][:, None], axis=1) for name in followed}
    return History(evaluations=evaluations, scores=scores)


def _most_spent(work: Work, arrays: dict[str, np.ndarray]) -> int:
    """The evaluations per task of the run that has spent most, rounded up."""
    return -(-int(arrays["scores.evaluations"].sum(axis=1).max()) // len(work.problem.tasks))


def _points_reached(work: Work, arrays: dict[str, np.ndarray]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the history's evaluations, those of its points that have counts of transfers, and where these are."""
    reached, most = int(arrays["reached"].min()), _most_spent(work, arrays)
    if reached < len(work.points) or most >= work.budget:
        places = np.flatnonzero(work.transfer_points < reached)
        return work.points[:reached], work.transfer_points[places], places
    # All runs have ended early, and so does the history.
    last = int(np.searchsorted(work.points, most))
    places = np.flatnonzero(work.transfer_points < last)
    points = np.append(work.transfer_points[places], last)
    return np.append(work.points[:last], most), points, np.append(places, len(work.transfer_points) - 1)


def _join(parts: list[np.ndarray]) -> np.ndarray:
    """Concatenate runs. Blocks may end with unequal numbers of members; the missing ones are NaN."""
    if all(part.shape[1:] == parts[0].shape[1:] for part in parts):
        return np.concatenate(parts)
    shape = np.max([part.shape for part in parts], axis=0)
    widths = [[(0, 0), *((0, gap) for gap in (shape - part.shape)[1:])] for part in parts]
    return np.concatenate(
        [
            np.pad(part, width, constant_values=np.nan) if np.any(width) else part
            for part, width in zip(parts, widths, strict=True)
        ]
    )


def _score_waiting_hv(work: Work, arrays: dict[str, np.ndarray]) -> dict[int, np.ndarray]:
    """Fill in the hypervolumes that waited for their reference points, and return these points by task."""
    found: dict[int, np.ndarray] = {}
    for batch in (batch for batch in work.score_batches if batch.plan.hv_waits):
        step = max(1, _MEMBERS_AT_ONCE // (len(arrays["f"]) * len(work.points) * work.pop_size))
        for start in range(0, len(batch.tasks), step):
            tasks = batch.tasks[start : start + step]
            points = _score_hv(batch.like, tasks, arrays)
            found |= {task: point for task, point in zip(tasks, points, strict=True) if not np.isnan(point[0])}
    return found


def _score_hv(like: Task, tasks: list[int], arrays: dict[str, np.ndarray]) -> np.ndarray:
    """Choose the tasks' reference points from what came before any search, so that no algorithm can move them."""
    f = arrays["f"][:, tasks, :, : like.n_obj].astype(np.float64)
    living = np.arange(f.shape[2]) < arrays["size"][:, tasks, None]
    f[~(living & (arrays["violation"][:, tasks] <= 0) & np.isfinite(f).all(axis=3))] = np.nan
    spans = np.stack([arrays[f"span.{task}"] for task in tasks])
    final = f.swapaxes(0, 1).reshape(len(tasks), -1, like.n_obj)
    points = choose_points(like._unscaled(spans)[1], like._unscaled(final)[1])

    def hv(f: np.ndarray) -> np.ndarray:
        """From f[..., tasks, members, n_obj] to [..., tasks]. Members with NaN do not count."""
        sets = f.reshape(-1, *f.shape[-2:])
        each = np.tile(np.nan_to_num(points), (len(sets) // len(tasks), 1))
        return score_or_nan(like, sets, np.ones(sets.shape[:2], bool), ["hv"], each)["hv"].reshape(f.shape[:-2])

    arrays["scores.hv"][:, tasks] = hv(f)
    if f"kept.{tasks[0]}" in arrays:
        arrays["history.hv"][:, :, tasks] = hv(np.stack([arrays[f"kept.{task}"] for task in tasks], axis=2))
    return points
