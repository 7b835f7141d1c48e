"""Whether a folder's objectives are still the same, told by evaluating stored points again.

Code cannot tell this: an objective may read a file, call a program, or depend on any variable. Its values can. Each
task has two *witnesses*, stored points with their stored values. One comes from the first population, where any two
functions are likely to differ. The other is the best point, whose value is the one that gets published.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from enum import Enum
from typing import NamedTuple

import numpy as np
import torch

from composer.jobs.advance import checkpointed
from composer.jobs.machine import one_thread
from composer.jobs.plan import Job
from composer.jobs.store import Store
from composer.jobs.work import Work
from composer.problems.evaluation import Evaluation
from composer.results.files import read_archive

MOST_EVALUATIONS = 3
# A batch of another size may round differently. These are relative to the value, by the job's dtype.
ROUNDING = {"float64": 1e-9, "float32": 1e-5}
# An objective may compute in single precision whatever the dtype. A difference this small gets only a warning.
SINGLE_ROUNDING = 1e-5
# Near an optimum large terms cancel, and what is left of their rounding is this share of a typical value.
CANCELLATION = {"float64": 1e-13, "float32": 1e-6}

Evaluate = Callable[[torch.Tensor, Sequence[int]], Evaluation]


class Witnesses(NamedTuple):
    """Arrays by task and witness. The values are the objectives and then the violation."""

    x: np.ndarray
    values: np.ndarray
    named: bool
    """Whether the problem has named variables. Its points are then float64, whatever the job's dtype."""


class Verdict(Enum):
    SAME = "same"
    NEAR = "near"
    NOISY = "noisy"
    CHANGED = "changed"


class Finding(NamedTuple):
    """How one task's values compare with the stored ones, and the first pair that differed."""

    verdict: Verdict
    stored: np.ndarray
    now: np.ndarray


def read_witnesses(job: Job, work: Work, store: Store) -> Witnesses | None:
    """Return the witnesses of the first piece of a problem that the folder holds, or None if it holds none."""
    for arrays in _pieces(job, work, store):
        told = np.concatenate([arrays["f"][0], arrays["violation"][0, ..., None]], axis=2).astype(np.float64)
        tasks = np.arange(len(told))
        living = np.arange(told.shape[1]) < arrays["size"][0, :, None]
        finite = living & np.isfinite(told).all(axis=2)
        order = np.lexsort((told[..., 0], told[..., -1], ~finite, ~living))
        best, worst = order[:, 0], order[tasks, np.maximum(finite.sum(axis=1) - 1, 0)]
        # The first format kept no point of the first population, so the worst member stands in for it.
        first_x = arrays["witness.x"][0] if "witness.x" in arrays else arrays["x"][0, tasks, worst]
        first_told = arrays["witness.values"][0] if "witness.x" in arrays else told[tasks, worst]
        return Witnesses(
            np.stack([first_x, arrays["x"][0, tasks, best]], axis=1),
            np.stack([first_told, told[tasks, best]], axis=1),
            any(task.variables for task in work.problem.tasks),
        )
    return None


def examine(job: Job, witnesses: Witnesses, evaluate: Evaluate) -> list[Finding]:
    """Evaluate each task's witnesses again, with at most `MOST_EVALUATIONS` evaluations a task.

    A value that differs from the stored one is asked for again. If the answers then differ too, the objective is
    noisy, and nothing can be told. If they agree, it has changed.
    """
    dtype, count = job.settings.dtype, len(witnesses.x)
    typical = np.abs(np.nan_to_num(witnesses.values, nan=0, posinf=0, neginf=0)).max(axis=1)
    # The unit is a floor, for a population that has converged on 0 in a file without a first witness.
    converged = np.isclose(witnesses.x[:, 0], witnesses.x[:, 1], rtol=1e-3, atol=1e-3).all(axis=1, keepdims=True)
    floor = CANCELLATION[dtype] * np.where(converged, np.maximum(typical, 1), typical)

    def agree(one: np.ndarray, other: np.ndarray, task: int, rounding: float = ROUNDING[dtype]) -> bool:
        with np.errstate(all="ignore"):
            return bool(np.isclose(one, other, rtol=rounding, atol=floor[task], equal_nan=True).all())

    findings = [Finding(Verdict.SAME, *values) for values in witnesses.values]
    # For each task that is not yet settled, the witness that it evaluates next.
    pending = dict.fromkeys(range(count), 0)
    for _ in range(MOST_EVALUATIONS):
        if not pending:
            break
        asked = list(pending.items())
        x = np.stack([witnesses.x[task, which] for task, which in asked]).astype(
            "float64" if witnesses.named else dtype
        )
        answers = _values(job, x, [int(task in pending) for task in range(count)], evaluate)
        for (task, which), now in zip(asked, answers, strict=True):
            stored, earlier = witnesses.values[task, which], findings[task]
            if earlier.verdict is Verdict.CHANGED:
                if not agree(now, earlier.now, task):
                    findings[task] = earlier._replace(verdict=Verdict.NOISY)
                    del pending[task]
            elif not agree(now, stored, task, SINGLE_ROUNDING):
                findings[task] = Finding(Verdict.CHANGED, stored, now)
            else:
                if not agree(now, stored, task):
                    findings[task] = Finding(Verdict.NEAR, stored, now)
                pending[task] += 1
                if which == 1:
                    del pending[task]
    return findings


def _values(job: Job, x: np.ndarray, counts: list[int], evaluate: Evaluate) -> np.ndarray:
    dtype = getattr(torch, job.settings.dtype)
    with one_thread():
        f, violation, *_ = evaluate(torch.tensor(x, device=job.device), counts)
    told = torch.column_stack([f, f.new_zeros(len(f)) if violation is None else violation.to(f)])
    return told.detach().to(dtype).double().cpu().numpy()


def _pieces(job: Job, work: Work, store: Store) -> Iterator[Mapping[str, np.ndarray]]:
    """The arrays of the problem's result, blocks and checkpoints. A damaged piece is reported when it is run again."""
    name, blocks = work.problem.name, range(len(work.blocks))
    for path in (store.result_path(name), *(store.block_path(name, index) for index in blocks)):
        if path.exists():
            with suppress(ValueError):
                yield read_archive(path)[1]
    for index in blocks:
        if output := checkpointed(job, work, index, store):
            yield output.arrays
