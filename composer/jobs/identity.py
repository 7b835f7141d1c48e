"""What makes two jobs the same job, and the manifest that records it."""

import hashlib
import json
import re
from typing import Any

from composer.citations import papers_of_config
from composer.config.header import read_header
from composer.config.label import describes, unmarked
from composer.config.sameness import as_json, same_node
from composer.config.typed import typed
from composer.jobs.code import library_versions, own_components_hash, source_hashes
from composer.jobs.plan import Job
from composer.jobs.work import Work
from composer.problems.declarations import declarations
from composer.results import Manifest, ProblemPlan


def new_manifest(job: Job) -> Manifest:
    settings, suite = job.settings, job.settings.suite
    config = job.composed.resolved()
    config |= {slot: job.label.slots[slot] for slot, node in settings.components.items() if not isinstance(node, dict)}
    config |= {"device": job.device, "history_points": settings.history_points}
    if settings.tracking.uri:
        config["tracking"]["uri"] = without_password(settings.tracking.uri)
    return Manifest(
        label=job.label.full,
        base_label=job.label.base,
        algo=job.label.algo,
        slots=job.label.slots,
        suite=suite.name,
        suite_label=suite.label,
        problems={work.problem.name: _problem_plan(work) for work in job.works},
        runs=settings.runs,
        seed=settings.seed,
        budget=settings.budget,
        pop_size=settings.pop_size,
        metrics=list(dict.fromkeys(name for work in job.works for name in work.metrics)),
        transfer_enabled=settings.transfer_enabled,
        own_source=settings.own_source,
        shift=suite.shift,
        declare_ideal=suite.declare_ideal,
        rescale=suite.rescale,
        reference_point=suite.reference_point,
        config=as_json(config),
        code=own_components_hash(job),
        sources=source_hashes(job),
        papers=[paper.to_record() for paper in papers_of_config(job.composed, settings.components)],
        name_in_paper=read_header("algo", job.composed.choices.get("algo"), job.composed.folders).name,
        versions=dict(library_versions()),
    )


def difference(found: Manifest, wanted: Manifest, job: Job) -> str | None:
    """Return the first setting that makes a folder's job another than `job`, whose manifest is `wanted`, or None.

    The device and the time limit are no such settings, and neither is a block size that both left to the machine.
    """
    label, slots = found.label, []
    for slot, node in job.settings.components.items():
        stored = found.config.get(slot)
        if isinstance(node, dict):
            slots += [slot] * (not same_node(slot, typed(stored), wanted.config[slot]))
        elif isinstance(stored, str) and describes(stored, node):
            label = label.replace(f"{slot}={stored}", f"{slot}={wanted.slots[slot]}")
        else:
            slots.append(slot)
    if not _same_label(label, wanted.label):
        return f"algorithm: {found.label} there, {wanted.label} here"

    theirs, by_machine = _protocol(found), found.config.get("block_size") is None and job.settings.block_size is None
    # The first release, which recorded no sources, called a user's suite by the one that it builds on.
    if not found.sources and found.suite == job.settings.suite.base:
        theirs["suite"] = wanted.suite + found.suite_label.removeprefix(found.suite)
    for key, ours in _protocol(wanted).items():
        if theirs.get(key) != ours and not (by_machine and key.startswith("block_size")):
            return f"other {key}" if key.startswith("tasks") else f"{key}: {theirs.get(key)} there, {ours} here"
    return f"other {slots[0]}" if slots else None


def identity(manifest: Manifest) -> dict[str, Any]:
    """Return facts that differ between any two jobs which need separate folders in a sweep."""
    algorithm = {"algorithm": manifest.label} | {slot: manifest.config.get(slot) for slot in manifest.slots}
    place = {"device": str(manifest.config.get("device")).partition(":")[0]}
    return _protocol(manifest) | algorithm | place | {"max_seconds": manifest.config.get("max_seconds")}


def _protocol(manifest: Manifest) -> dict[str, Any]:
    """The settings besides the components on which the numbers depend, by the name that an error gives them."""
    facts: dict[str, Any] = {"suite": manifest.suite_label, "problems": sorted(manifest.problems)}
    facts |= {"runs": manifest.runs, "seed": manifest.seed}
    for key in ("budget", "pop_size", "block_size", "fingerprint"):
        what = "tasks or warm start" if key == "fingerprint" else key
        facts |= {f"{what} of {name}": getattr(plan, key) for name, plan in manifest.problems.items()}
    facts |= {key: getattr(manifest, key) for key in ("metrics", "reference_point", "transfer_enabled", "own_source")}
    return facts | {key: manifest.config.get(key) for key in ("history_points", "dtype", "target")}


def digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:16]


def without_password(text: str) -> str:
    return re.sub(r"(://[^/:@\s]*):[^/\s]*@", r"\1:***@", text)


def _problem_plan(work: Work) -> ProblemPlan:
    tasks = []
    for task in work.problem.tasks:
        ideal = None if task.ideal is None else task.ideal.tolist()
        tasks.append([task.lower.tolist(), task.upper.tolist(), task.n_obj, ideal, *declarations(task).items()])
    initial = [None if points is None else points.tolist() for points in work.initial or ()]
    if work.known is not None:
        initial = [[hashlib.sha256(array.tobytes()).hexdigest() for array in work.known]]
    return ProblemPlan(
        tasks=len(tasks),
        budget=work.budget,
        pop_size=work.pop_size,
        block_size=work.blocks[0],
        fingerprint=digest([tasks, initial]),
    )


def _same_label(stored: str, wanted: str) -> bool:
    """A label gains marked words when a later release ships an option under the name of one of the user's."""
    words = wanted.split()
    marked = {unmarked(word) for word in words if unmarked(word) != word}
    return set(unmarked(stored).split()) - marked == set(map(unmarked, words)) - marked
