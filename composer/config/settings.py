"""A job's config, checked and typed."""

import re
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field

from composer.config.composed import Composed
from composer.config.folders import SLOTS, is_shipped_suite
from composer.validation import (
    Finite,
    Flag,
    Name,
    Number,
    NumberFrom0,
    Text,
    Whole,
    WholeFrom0,
    WholeFrom1,
    check,
    check_keys,
)

SMALLEST_POPULATION = 4

_PROTOCOL = ("runs", "budget", "pop_size", "metrics", "history_points")
_SUITE_KEYS = (
    "name",
    "base",
    *_PROTOCOL,
    "reference_point",
    "shift",
    "declare_ideal",
    "rescale",
    "tasks",
    "across_tasks",
)
_TRACKING_KEYS = ("enabled", "uri", "experiment")
_KEYS = (
    *SLOTS,
    *_PROTOCOL,
    *("suite", "problems", "seed", "transfer_enabled", "own_source", "device", "dtype", "workers", "block_size"),
    *("checkpoint_seconds", "out", "tracking"),
)
# A main config of the user's own may lack these.
_OPTIONAL_KEYS = ("executor", "on_error", "target", "max_seconds")

ExecutorName = Literal["none", "threads", "processes", "dask"]


@dataclass(frozen=True, kw_only=True)
class Suite:
    """Which problems, and which variant of them."""

    name: Name
    base: str = ""
    """The suite of ours whose problems a suite with a name of its own has; `custom` for the user's tasks."""
    tasks: Text | None = None
    shift: WholeFrom0 | None = None
    declare_ideal: Flag = True
    rescale: Flag = False
    reference_point: float | list[float] | None = None

    @property
    def variant(self) -> list[str]:
        words = [] if self.shift is None else [f"shift={self.shift}"]
        return words + ["declare_ideal=false"] * (not self.declare_ideal) + ["rescale=true"] * self.rescale

    @property
    def label(self) -> str:
        return " ".join([self.name, *self.variant])


@dataclass(frozen=True, kw_only=True)
class Tracking:
    """Whether and where a job is logged to MLflow."""

    enabled: Flag
    uri: Text | None
    experiment: Name


@dataclass(frozen=True, kw_only=True)
class NamedExecutor:
    """What evaluates the points of a step side by side. It never changes a job's numbers."""

    name: ExecutorName = "none"
    workers: WholeFrom1 | None = None
    address: Text | None = None


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The keys of `conf/config.yaml`. None stands for a default that follows from the problem or the machine."""

    components: dict[str, Any]
    """By slot: a `_target_` node, or a ready component."""
    suite: Suite
    problems: tuple[str, ...] | None
    runs: WholeFrom1
    seed: Whole
    budget: WholeFrom1 | None
    pop_size: Annotated[Whole, Field(ge=SMALLEST_POPULATION)] | None
    metrics: tuple[str, ...]
    optional_metrics: tuple[str, ...] = ()
    """Those that a problem may lack. They are the suite's own after its headline, unless the user chose the metrics."""
    history_points: WholeFrom1
    transfer_enabled: Flag
    own_source: Flag
    device: str
    dtype: Literal["float64", "float32"]
    workers: int | None
    block_size: WholeFrom1 | None
    executor: NamedExecutor
    on_error: Literal["raise", "skip"] = "raise"
    target: float | list[float | None] | None
    max_seconds: NumberFrom0 | None = None
    checkpoint_seconds: NumberFrom0
    out: Text | None
    tracking: Tracking


def read_settings(composed: Composed) -> Settings:
    """Check everything that can be checked without the components and the problems."""
    known = (*_KEYS, *_OPTIONAL_KEYS)
    config = {key: value for key, value in composed.resolved().items() if key in known or not composed.refers_to(key)}
    for group in ("algo", "control", "experiment"):
        if group in config and composed.choices.get(group):
            raise ValueError(f"{group}/{composed.choices[group]}.yaml must begin with the line `# @package _global_`")
    check_keys("", config, known, required=_KEYS)
    for slot in SLOTS:
        if not isinstance(config[slot], dict) or "_target_" not in config[slot]:
            raise ValueError(f"{slot}={composed.choices.get(slot)} names no class: its file needs a `_target_` line")
    if config["device"] not in ("auto", "cpu") and not re.fullmatch(r"cuda(:\d+)?", str(config["device"])):
        raise ValueError(f"unknown device {config['device']!r}: choose from auto, cpu, cuda")
    suite, metrics = _suite(config["suite"], composed), _metrics(config["metrics"])
    return _filled(
        Settings,
        "",
        config,
        components={slot: config[slot] for slot in SLOTS},
        suite=suite,
        problems=None if config["problems"] is None else _names("problems", config["problems"]),
        metrics=metrics,
        optional_metrics=metrics[1:] if config["metrics"] == config["suite"].get("metrics") else (),
        workers=None if config["workers"] == "auto" else check("workers", config["workers"], WholeFrom1),
        executor=_executor(config.get("executor")),
        target=_target(config.get("target")),
        tracking=_filled(
            Tracking, "tracking.", check_keys("tracking", config["tracking"], _TRACKING_KEYS, _TRACKING_KEYS)
        ),
    )


def _filled(kind: Any, prefix: str, node: dict[str, Any], **ready: Any) -> Any:
    """Build a dataclass from a section. Each field that is not `ready` is read from its key, and held to its type."""
    types = {field.name: field.type for field in fields(kind) if field.name in node and field.name not in ready}
    return kind(**{name: check(prefix + name, node[name], types[name]) for name in types}, **ready)


def _names(key: str, value: Any) -> tuple[str, ...]:
    """A list of names, or a single one, without repeats."""
    if value == []:
        raise ValueError(f"{key} is an empty list: name at least one")
    return tuple(dict.fromkeys(check(key, item, Text) for item in (value if isinstance(value, list) else [value])))


def _metrics(value: Any) -> tuple[str, ...]:
    if value is None:
        return ()
    from composer.metrics import METRICS

    return tuple(check("metrics", name, Literal[METRICS]) for name in _names("metrics", value))


def _suite(node: Any, composed: Composed) -> Suite:
    node = check_keys("suite", node, _SUITE_KEYS, required=("name",))
    check("suite.across_tasks", node.get("across_tasks"), Literal["mean", "least"] | None)
    point = node.get("reference_point")
    if isinstance(point, list) and point:
        point = [check("suite.reference_point", number, Finite) for number in point]
    else:
        point = check("suite.reference_point", point, Finite | None)
    name, tasks = check("suite.name", node["name"], Name), check("suite.tasks", node.get("tasks"), Text | None)
    candidates = (name, node.get("base"), "custom" if tasks else None, composed.choices.get("suite"))
    base = str(next(filter(is_shipped_suite, candidates), name))
    tasks = tasks and _found(tasks, composed.folders)
    return _filled(Suite, "suite.", node, name=name, base=base, tasks=tasks, reference_point=point)


def _found(tasks: str, folders: tuple[str, ...]) -> str:
    """A task file that is not in the working directory may lie in a config folder, or beside the suite's file."""
    for folder in ("", *folders, *(str(Path(f"{each}/suite")) for each in folders)):
        place = str(Path(folder, tasks)) if folder else tasks
        if any(Path(file).expanduser().is_file() for file in (place, place.rpartition(":")[0])):
            return place
    return tasks


def _target(value: Any) -> float | list[float | None] | None:
    """One number, or a list in which null stands for a task without a target."""
    if not isinstance(value, list):
        return check("target", value, Number | None)
    if all(item is None for item in value):
        raise ValueError("target is a list without a number: give at least one task a target, or write target=null")
    return [check("target", item, Number | None) for item in value]


def _executor(node: Any) -> NamedExecutor:
    node = node if isinstance(node, dict) else {"name": node or "none"}
    node = check_keys("executor", node, ("name", "workers", "address"), required=("name",))
    executor = _filled(NamedExecutor, "executor.", node, name=check("executor", node["name"], ExecutorName))
    if executor.address is not None and executor.name != "dask":
        raise ValueError(
            f"executor.address is that of a Dask scheduler, and needs executor=dask, not executor={executor.name}"
        )
    return executor
