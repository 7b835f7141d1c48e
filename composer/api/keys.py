"""From Python keywords to a planned job."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any, Literal, TypedDict

import numpy as np

from composer.config import SLOTS, Composed, Settings, compose, read_settings
from composer.config.folders import user_folders
from composer.config.label import spell
from composer.config.loader import quoted
from composer.config.settings import SMALLEST_POPULATION
from composer.engine import Mutation, Operator, Population, Selection, Source
from composer.jobs.plan import Job, plan_job
from composer.problems import Problem, Task
from composer.problems.notices import caution
from composer.problems.variants import vary
from composer.results import Result

# Unless it is given, the population is small enough for the budget to last this many generations.
FEWEST_GENERATIONS = 20
SMALLEST_DEFAULT_POPULATION = 8

Tasks = Problem | Task | Iterable[Task]
Location = str | os.PathLike[str]


class Slots(TypedDict, total=False):
    """For each slot, an option's name or a component."""

    population: str | Population
    source: str | Source
    transfer: str | Operator
    variation: str | Operator
    mutation: str | Mutation
    selection: str | Selection


class SearchKeys(Slots, total=False):
    """The command line's keys that shape a search."""

    budget: float
    pop_size: int
    metrics: Sequence[str]
    history_points: int
    target: float | Sequence[float | None] | None
    transfer_enabled: bool
    own_source: bool
    control: str
    suite: str | Mapping[str, Any]
    device: str
    dtype: str


class JobKeys(SearchKeys, total=False):
    """With those that say how a job is run and kept."""

    workers: int | str
    executor: Executor | str | None
    on_error: Literal["raise", "skip"]
    max_seconds: float | None
    block_size: int
    checkpoint_seconds: float
    tracking: bool | Mapping[str, Any]


def plan_from_keywords(tasks: Tasks, keys: Mapping[str, Any], config_dir: Location | None, initial: Any) -> Job:
    problem = as_problem(tasks)
    keys = dict(keys)
    ready = {slot: keys.pop(slot) for slot in SLOTS if not isinstance(keys.get(slot, ""), str | Mapping | None)}
    for slot, component in ready.items():
        if isinstance(component, type):
            raise ValueError(f"{slot} takes a component, not its class: write {slot}={component.__name__}()")
    executor = None if isinstance(keys.get("executor"), str | None) else _as_executor(keys.pop("executor"))
    if keys.get("seed", 0) is None:
        caution("seed=None means seed=0, so every call gives the same result; for other draws, pass another seed")
    if isinstance(keys.get("tracking"), bool):
        keys["tracking"] = {"enabled": keys["tracking"]}
    flat = dict(_flatten(keys))
    for key in flat:
        if key in ("problems", "suite.tasks", "experiment"):
            raise ValueError(f"{key} is for the command line; in Python, pass the tasks themselves")
        if (slot := key.partition(".")[0]) in ready:
            raise ValueError(f"{key} cannot be set, because {slot} is a ready component: give the value to its class")
    tracked = any(key.startswith("tracking.") for key in flat)
    flat = {"suite": "custom", "workers": 1, "tracking.enabled": tracked} | flat

    # These two vary from call to call, and a config is composed only once for all their values.
    late = {key: flat.pop(key) for key in ("seed", "budget") if key in flat}
    folders = user_folders([] if config_dir is None else [config_dir])
    composed = compose([f"{key}={_literal(value)}" for key, value in flat.items()], folders)
    composed = replace(composed, raw=composed.raw | late)
    settings = read_settings(composed)
    composed, settings = _sized(composed, settings, problem, {*flat, *late}, initial)
    suite = settings.suite
    problem = vary(problem, shift=suite.shift, declare_ideal=suite.declare_ideal, rescale=suite.rescale)
    settings = replace(settings, components=settings.components | ready)
    return plan_job(composed, settings, problem=problem, initial=initial, executor=executor)


def _as_executor(given: Any) -> Executor:
    if not isinstance(given, type):
        if hasattr(given, "get_executor"):  # a Dask client
            return given.get_executor()
        if hasattr(given, "submit"):
            return given
    raise ValueError(
        "executor must be 'threads', 'processes', 'dask', or a concurrent.futures.Executor such as "
        f"ThreadPoolExecutor(8); got {given!r}"
    )


def as_problem(tasks: Tasks) -> Problem:
    """A plain list is called `tasks`, as it is under `suite.tasks=my_file.py:tasks`, and so gets the same seeds."""
    if isinstance(tasks, Mapping):
        raise ValueError(f"pass one problem, not a suite: pick from {', '.join(map(str, tasks))}")
    return tasks if isinstance(tasks, Problem) else Problem("tasks", [tasks] if isinstance(tasks, Task) else tasks)


def _sized(
    composed: Composed, settings: Settings, problem: Problem, given: set[str], initial: Any
) -> tuple[Composed, Settings]:
    budget = settings.budget if {"budget", "suite.budget"} & given else problem.budget or settings.budget
    pop_size = settings.pop_size
    if budget and not {"pop_size", "suite.pop_size"} & given and (usual := problem.pop_size or pop_size):
        fitting = max(SMALLEST_DEFAULT_POPULATION, budget // FEWEST_GENERATIONS // 2 * 2)
        earlier = int(initial.size.max()) if isinstance(initial, Result) else 0  # None of its members is to be lost.
        pop_size = max(SMALLEST_POPULATION, min(max(min(usual, fitting), earlier), budget))
    sizes: dict[str, Any] = {"budget": budget, "pop_size": pop_size}
    return replace(composed, raw=composed.raw | sizes), replace(settings, **sizes)


def _flatten(keys: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in keys.items():
        if isinstance(value, Mapping):
            yield from _flatten(value, f"{prefix}{name}.")
        elif value is not None or prefix or "." in name:
            yield f"{prefix}{name}", _plain(value)


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, Sequence) and not isinstance(value, str):
        return [_plain(item) for item in value]
    if value is None or isinstance(value, bool | int | float | str):
        return value
    return str(value).removeprefix("torch.")  # a path, a device or a dtype


def _literal(value: Any) -> str:
    """A value in Hydra's override grammar."""
    if isinstance(value, list):
        return f"[{','.join(map(_literal, value))}]"
    if isinstance(value, Mapping):
        return "{" + ",".join(f"{key}:{_literal(item)}" for key, item in value.items()) + "}"
    return quoted(value) if isinstance(value, str) else spell(value)
