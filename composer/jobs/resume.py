"""Whether a job may go on in a folder that already holds work, and what the user must be told if it does."""

from dataclasses import replace
from functools import partial

import numpy as np

from composer.jobs.code import class_source, own_classes
from composer.jobs.errors import one_line, warn
from composer.jobs.evaluation import Evaluator
from composer.jobs.identity import difference
from composer.jobs.plan import Job
from composer.jobs.store import Store
from composer.jobs.witness import Finding, Verdict, examine, read_witnesses
from composer.jobs.work import Work
from composer.results import Manifest


def carry_on(job: Job, store: Store, found: Manifest, wanted: Manifest, evaluator: Evaluator) -> Job:
    """Return the job as it must run to go on with the folder's work, or raise a `ValueError` if it is another job.

    Args:
        found: the folder's manifest. What a reader of the results should know later is added to its `notes`.
        wanted: the manifest that the job would write into an empty folder.
    """
    if reason := difference(found, wanted, job):
        raise _refusal(store, reason)
    job = _as_begun(job, found)
    notes = _check_own_components(job, store, found, wanted)
    for work in job.works:
        _check_objectives(job, work, store, evaluator, found.finished)

    changes = found.other_code(wanted)
    began_on, device = (str(name).partition(":")[0] for name in (found.config.get("device"), job.device))
    if found.finished:
        if changes:
            warn(f"{store.name} was made by other code ({'; '.join(changes)}); these are the results stored then")
        return job
    if changes:
        notes.append(f"was begun by other code ({'; '.join(changes)})")
    if began_on != device:
        notes.append(f"began on {began_on} and went on on {device}, with other random draws")
    for note in notes:
        warn(f"the job in {store.name} {note}, so it may not equal an unbroken one")
    found.notes = list(dict.fromkeys([*found.notes, *notes]))
    return job


def _refusal(store: Store, reason: str) -> ValueError:
    return ValueError(f"{store.name} holds a different job ({reason}): choose another out")


def _as_begun(job: Job, found: Manifest) -> Job:
    """Keep the folder's blocks, whose default size depends on the machine, and under `device=auto` its CPU."""
    works = [replace(work, block_limit=found.problems[work.problem.name].block_size) for work in job.works]
    stays = job.settings.device == "auto" and found.config.get("device") == "cpu"
    return replace(job, works=works, device="cpu" if stays else job.device)


def _check_own_components(job: Job, store: Store, found: Manifest, wanted: Manifest) -> list[str]:
    """A component's behaviour cannot be tested as an objective's can, so its source is compared."""
    unseen = [kind.__name__ for kind in own_classes(job) if found.code is None or not class_source(kind)]
    if unseen:
        warn(f"{store.name} cannot tell whether you have edited {', '.join(unseen)} since; if so, choose another out")
    changed, found.code = found.code not in (None, wanted.code), wanted.code
    # Mending the class that raised must not cost the work that was done before it did.
    if changed and found.status != "failed":
        raise _refusal(store, "your code has changed since, in a component")
    return ["failed, and your code has changed since"] * changed


def _check_objectives(job: Job, work: Work, store: Store, evaluator: Evaluator, is_finished: bool) -> None:
    witnesses = read_witnesses(job, work, store)
    if witnesses is None:
        return
    try:
        findings = examine(job, witnesses, partial(evaluator.evaluate, work.problem))
    except Exception as error:
        # A finished folder may be read or tracked on a machine that cannot run its simulator.
        if not is_finished:
            raise
        evaluator.cancel()
        warn(f"{store.name} cannot tell whether the objectives of {work.problem.name} have changed: {one_line(error)}")
        return
    first = {finding.verdict: _compared(work, task, finding) for task, finding in reversed([*enumerate(findings)])}
    if Verdict.CHANGED in first:
        raise _refusal(store, f"your code has changed since, or its data: {first[Verdict.CHANGED]}")
    if Verdict.NOISY in first:
        warn(
            f"{first[Verdict.NOISY]}, and then something else. It is taken to be noisy, so {store.name} cannot tell "
            "whether it has changed; if it has, choose another out"
        )
    if Verdict.NEAR in first:
        warn(f"{first[Verdict.NEAR]}. That is taken for rounding; if you have changed it, choose another out")


def _compared(work: Work, index: int, finding: Finding) -> str:
    task = work.problem.tasks[index]

    def show(values: np.ndarray) -> str:
        violation = f" with violation {values[-1]:.9g}" * bool(finding.stored[-1] or finding.now[-1])
        return ", ".join(f"{value:.9g}" for value in values[: task.n_obj]) + violation

    where = f"{task._label(index + 1)} of {work.problem.name}"
    return f"at a stored point {where} gave {show(finding.stored)}, and now gives {show(finding.now)}"
