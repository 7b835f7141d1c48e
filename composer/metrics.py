"""Quality measures of a set of solutions, for many runs at once. All objectives are minimised."""

from collections.abc import Iterable
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import moocore
import numpy as np

if TYPE_CHECKING:
    from composer.problems import Task
    from composer.problems.checks import Array

METRICS = ("igd", "igd_rss", "igd_plus", "hv", "eps_plus", "best", "gap")
LARGER_IS_BETTER = {"hv"}
NEED_A_FRONT = {"igd", "igd_rss", "igd_plus", "eps_plus"}

# The exact hypervolume costs about ten times more with each objective, so beyond this many it is estimated.
EXACT_HV_OBJECTIVES = 6
_HV_SAMPLES = 2**14
# With more objectives moocore's estimate strays at this many samples (by a fifth at 31), and a slower one takes over.
_MOOCORE_HV_OBJECTIVES = 10
# Pairwise work is done in pieces of about this many numbers, which stay in the processor's cache.
_PIECE = 2**16


def applies(task: "Task", name: str) -> bool:
    """Whether the task has what a metric needs: the true front, one objective, or a best known value."""
    if name in NEED_A_FRONT:
        return task.front is not None
    return task._least_value() is not None if name == "gap" else name != "best" or task.n_obj == 1


def check(task: "Task", names: Iterable[str]) -> None:
    """Raise a ValueError if one of the metrics cannot be taken on this task."""
    for name in names:
        if name not in METRICS:
            raise ValueError(f"unknown metric {name!r}; choose from {', '.join(METRICS)}")
        if applies(task, name):
            continue
        if name in ("best", "gap") and task.n_obj > 1:
            raise ValueError(f"metric {name} is for one objective, but {task._label()} has {task.n_obj}; use hv")
        needed = "a best known value" if name == "gap" else "the true front"
        instead = "best" if task.n_obj == 1 else "hv"
        raise ValueError(f"metric {name} needs {needed}, which {task._label()} lacks; use {instead}")


def score(
    task: "Task", f: "Array", usable: Any, names: Iterable[str], *, reference_point: Any = None
) -> dict[str, "Array"]:
    """Each named metric, one value per run, of the members f[runs, members, n_obj] that are usable[runs, members].

    Members with NaN or infinity never count. A run with no member left scores infinity, or a hypervolume of 0.
    `reference_point` is a number, one per objective, or a row of those for each run. By default it is the one that a
    suite gives the task, or else the worst values of the true front.
    """
    names = list(names)
    f, usable = np.asarray(f, dtype=np.float64), np.asarray(usable, dtype=bool)
    if f.ndim != 3 or f.shape[2] != task.n_obj or usable.shape != f.shape[:2]:
        raise ValueError(
            f"f must have shape [runs, members, {task.n_obj}] and usable [runs, members], "
            f"got {list(f.shape)} and {list(usable.shape)}"
        )
    task, f = task._unscaled(f)
    check(task, names)
    points = _reference_points(task, reference_point, len(f)) if "hv" in names else None

    if not np.isfinite(f).all():
        usable = usable & np.isfinite(f).all(2)
    scored = usable.any(1)
    scores = {name: np.full(len(f), 0.0 if name in LARGER_IS_BETTER else np.inf) for name in names}
    if not scored.any():
        return scores
    if not usable.all():
        # No metric notices a repeated member, so a usable one stands in for each of the others.
        f, usable = f[scored], usable[scored]
        f = np.where(usable[..., None], f, f[np.arange(len(f)), usable.argmax(1), None])
    for name, values in _measure(task, f, names, None if points is None else points[scored]).items():
        if name in scores:
            scores[name][scored] = values
    return scores


def _measure(task: "Task", f: "Array", names: list[str], points: Any) -> dict[str, Any]:
    front: Any = task.front
    values: dict[str, Any] = {}
    if "igd" in names or "igd_rss" in names:
        distances = _nearest_distances(front, f)
        values["igd"] = distances.mean(1)
        values["igd_rss"] = np.sqrt(np.einsum("rp,rp->r", distances, distances)) / len(front)
    if "igd_plus" in names:
        low, span = (front.min(0), np.ptp(front, axis=0)) if task._normalised else (0, 1)
        scaled = (front - low) / span
        values["igd_plus"] = [moocore.igd_plus((members - low) / span, scaled) for members in f]
    if "eps_plus" in names:
        values["eps_plus"] = [moocore.epsilon_additive(members, front) for members in f]
    if "hv" in names:
        values["hv"] = _areas(f, points) if task.n_obj == 2 else list(map(_hypervolume, f, points))
    if "best" in names:
        values["best"] = f.min((1, 2))
    if "gap" in names:
        values["gap"] = f.min((1, 2)) - task._least_value()
    return values


def _nearest_distances(front: "Array", f: "Array") -> "Array":
    """From each point of the front to each run's nearest member, as [runs, points].

    |r - m|^2 = |r|^2 - 2 r.m + |m|^2 is one matrix product. It loses digits where r and m are close, so the few
    distances whose rounding could move the mean by 1e-9 are taken again from the differences.
    """
    (runs, members, n_obj), points = f.shape, len(front)
    right = np.ones((n_obj + 2, points))
    right[:n_obj] = front.T
    centre = right[:n_obj].mean(1)
    right[:n_obj] -= centre[:, None]
    right[-1] = np.einsum("mp,mp->p", right[:n_obj], right[:n_obj])
    left = np.ones((runs, members, n_obj + 2))
    squares = np.empty((runs, points))
    width = min(points, max(256, _PIECE // members))
    height = max(1, _PIECE // (members * width))
    with np.errstate(over="ignore", invalid="ignore"):
        centred = f - centre
        left[..., :n_obj] = -2 * centred
        left[..., n_obj] = np.einsum("rnm,rnm->rn", centred, centred)
        for start in range(0, points, width):
            piece = np.ascontiguousarray(right[:, start : start + width])
            for run in range(0, runs, height):
                # fmin passes over the NaN that a member too large to be squared can give.
                products = left[run : run + height] @ piece
                np.fmin.reduce(products, axis=1, out=squares[run : run + height, start : start + width])
        distances = np.sqrt(np.abs(squares, out=squares), out=squares)

        doubtful = np.flatnonzero(~(distances > 1e-7 * right[-1].max() / (distances.mean(1, keepdims=True) + 1e-300)))
        by_objective, step = np.ascontiguousarray(f.transpose(2, 0, 1)), max(1, _PIECE // (members * n_obj))
        for start in range(0, len(doubtful), step):
            where = np.divmod(doubtful[start : start + step], points)
            gaps = by_objective[:, where[0]] - front[where[1]].T[..., None]
            distances[where] = np.sqrt(np.einsum("mdn,mdn->dn", gaps, gaps).min(1))
    return distances


def own_reference_point(task: "Task") -> "Array | None":
    """The point from which `hv` is measured unless one is given: the suite's for this task, or the front's worst."""
    if task._reference_point is not None or task.front is None:
        return task._reference_point
    return task.front.max(0)


def _reference_points(task: "Task", given: Any, runs: int) -> "Array":
    if given is None:
        if (point := own_reference_point(task)) is None:
            raise ValueError(f"metric hv needs suite.reference_point, because {task._label()} has no known front")
        return np.full((runs, task.n_obj), point)
    with suppress(TypeError, ValueError):
        point = np.asarray(given, dtype=np.float64)
        if point.shape in ((), (task.n_obj,), (runs, task.n_obj)) and np.isfinite(point).all():
            return np.full((runs, task.n_obj), point)
    raise ValueError(f"reference_point must be one finite number, or {task.n_obj} for {task._label()}; got {given!r}")


@np.errstate(over="ignore", invalid="ignore")
def _areas(f: "Array", points: "Array") -> "Array":
    """The hypervolumes of f[sets, members, 2] from points[sets, 2].

    Along the first objective, each new low in the second adds a rectangle.
    """
    f = np.minimum(f, points[:, None])
    first, second = np.moveaxis(np.take_along_axis(f, np.lexsort((f[..., 1], f[..., 0]))[..., None], 1), 2, 0)
    widths, heights = points[:, :1] - first, -np.diff(np.minimum.accumulate(second, 1), axis=1, prepend=points[:, 1:])
    # Summed in order, so that a dominated or repeated member changes no digit.
    return np.where((widths > 0) & (heights > 0), widths * heights, 0).cumsum(1)[:, -1]


def _hypervolume(members: "Array", point: "Array") -> float:
    members = members[(members < point).all(1)]
    if len(members) == 0:
        return 0.0
    if len(point) <= EXACT_HV_OBJECTIVES:
        return float(moocore.hypervolume(members, ref=point))
    # The estimates sample directions from the reference point, which needs objectives of one scale.
    span = point - members.min(0)
    sides = (point - members) / span
    if len(point) <= _MOOCORE_HV_OBJECTIVES:
        return float(span.prod() * moocore.hv_approx(-sides, ref=np.zeros(len(point)), nsamples=_HV_SAMPLES))
    return float(span.prod() * _union_of_boxes(sides))


def _union_of_boxes(sides: "Array") -> float:
    """Karp and Luby's estimate of the volume of boxes that share a corner, from a fixed seed."""
    random = np.random.default_rng(0)
    volumes = sides.prod(1)
    if volumes.sum() == 0:
        return 0.0
    boxes = random.choice(len(sides), _HV_SAMPLES, p=volumes / volumes.sum())
    samples = sides[boxes] * random.random((_HV_SAMPLES, sides.shape[1]))
    covers = np.sum([(samples <= box).all(1) for box in sides], axis=0)
    return float(volumes.sum() * np.mean(1 / covers))
