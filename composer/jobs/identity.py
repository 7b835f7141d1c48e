"""What makes two jobs the same job, and the manifest that records it."""

import dis
import hashlib
import inspect
import json
import platform
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from importlib import metadata
from pathlib import Path
from types import CodeType, FunctionType
from typing import Any

import numpy as np

from composer.config.components import locate, targets
from composer.config.label import describe
from composer.jobs.plan import Job, Work
from composer.results import Manifest, ProblemPlan

_LIBRARIES = ("emt-composer", "torch", "numpy", "moocore", "hydra-core")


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
        config=json.loads(json.dumps(config, default=str)),
        code=digest(list(_users_code(job))),
        versions=_versions(),
    )


def identity(manifest: Manifest) -> dict[str, Any]:
    """Everything but the user's code on which the numbers depend, by the name that an error gives it."""
    facts: dict[str, Any] = {"algorithm": manifest.label, "suite": manifest.suite_label}
    facts |= {"problems": sorted(manifest.problems), "runs": manifest.runs, "seed": manifest.seed}
    for key in ("budget", "pop_size", "block_size", "fingerprint"):
        what = "tasks or warm start" if key == "fingerprint" else key
        facts |= {f"{what} of {name}": getattr(plan, key) for name, plan in manifest.problems.items()}
    facts |= {key: getattr(manifest, key) for key in ("metrics", "reference_point", "transfer_enabled", "own_source")}
    facts |= {key: manifest.config.get(key) for key in (*manifest.slots, "history_points", "dtype")}
    return facts | {"device": str(manifest.config.get("device")).partition(":")[0]}


def digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:16]


def without_password(text: str) -> str:
    return re.sub(r"(://[^/:@\s]*):[^/\s]*@", r"\1:***@", text)


def _problem_plan(work: Work) -> ProblemPlan:
    tasks = [
        [task.lower.tolist(), task.upper.tolist(), task.n_obj, None if task.ideal is None else task.ideal.tolist()]
        for task in work.problem.tasks
    ]
    initial = [None if points is None else points.tolist() for points in work.initial or ()]
    return ProblemPlan(
        tasks=len(tasks),
        budget=work.budget,
        pop_size=work.pop_size,
        block_size=work.blocks[0],
        fingerprint=digest([tasks, initial]),
    )


def _versions() -> dict[str, str]:
    versions = {"python": platform.python_version()}
    for name in _LIBRARIES:
        with suppress(metadata.PackageNotFoundError):
            versions[name] = metadata.version(name)
    return versions


def _users_code(job: Job) -> Iterator[str]:
    """The text of the user's own components and objectives, as far as it can be seen."""
    for slot, node in job.settings.components.items():
        for kind in [locate(slot, name) for name in targets(node)] if isinstance(node, dict) else [type(node)]:
            if not _is_ours(kind):
                with suppress(OSError, TypeError):
                    yield inspect.getsource(kind)
    if where := job.settings.suite.tasks:
        for file in (where.strip().rpartition(":")[0], where.strip()):
            with suppress(OSError):
                yield repr(Path(file).expanduser().read_bytes().splitlines())
        return
    for work in job.works:
        for task in work.problem.tasks:
            task = getattr(task, "original", task)
            for function in (getattr(task, "problem", task.fn), task.constraints):
                yield from _contents(function, set())


def _is_ours(value: Any) -> bool:
    return str(getattr(value, "__module__", "")).startswith("composer.")


def _contents(value: Any, seen: set[int]) -> Iterator[str]:
    """A function's code and the constants that it reads. Containers are passed over: they may be logs of calls."""
    if isinstance(value, bool | int | float | str | np.ndarray | np.generic):
        yield describe(value)
    elif id(value) in seen or _is_ours(value):
        return
    elif isinstance(value, tuple | partial):
        parts = value if isinstance(value, tuple) else (value.func, *value.args, *value.keywords.values())
        for part in parts:
            yield from _contents(part, seen)
    elif isinstance(value, CodeType):
        yield value.co_code.hex() + " ".join(value.co_names)
        yield from _contents(value.co_consts, seen)
    elif isinstance(value, FunctionType):
        seen.add(id(value))
        code = value.__code__
        read = {name: value.__globals__[name] for name in code.co_names if name in value.__globals__}
        with suppress(ValueError):  # a cell that is still empty
            read |= {
                name: cell.cell_contents for name, cell in zip(code.co_freevars, value.__closure__ or (), strict=True)
            }
        written = {step.argval for step in dis.get_instructions(code) if step.opname.startswith("STORE_")}
        foreign = {
            name for name, item in read.items() if getattr(item, "__module__", None) not in (None, value.__module__)
        }
        constants = tuple(item for name, item in read.items() if name not in written | foreign)
        yield from _contents((code, value.__defaults__, constants), seen)
    elif value is not None:
        yield type(getattr(value, "__self__", value)).__qualname__
