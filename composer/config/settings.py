"""A job's config, checked and typed."""

import math
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from composer.config import values
from composer.config.composed import Composed
from composer.config.folders import SLOTS, is_shipped_suite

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
_EXECUTORS = ("none", "threads", "processes", "dask")


@dataclass(frozen=True, kw_only=True)
class Suite:
    """Which problems, and which variant of them."""

    name: str
    base: str = ""
    """The suite of ours whose problems a suite with a name of its own has; `custom` for the user's tasks."""
    tasks: str | None = None
    shift: int | None = None
    declare_ideal: bool = True
    rescale: bool = False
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
    enabled: bool
    uri: str | None
    experiment: str


@dataclass(frozen=True, kw_only=True)
class NamedExecutor:
    """What evaluates the points of a step side by side. It never changes a job's numbers."""

    name: str = "none"
    workers: int | None = None
    address: str | None = None


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The keys of `conf/config.yaml`. None stands for a default that follows from the problem or the machine."""

    components: dict[str, Any]
    """By slot: a `_target_` node, or a ready component."""
    suite: Suite
    problems: tuple[str, ...] | None
    runs: int
    seed: int
    budget: int | None
    pop_size: int | None
    metrics: tuple[str, ...]
    history_points: int
    transfer_enabled: bool
    own_source: bool
    device: str
    dtype: str
    workers: int | None
    block_size: int | None
    executor: NamedExecutor
    on_error: str
    target: float | list[float | None] | None
    max_seconds: float | None
    checkpoint_seconds: float
    out: str | None
    tracking: Tracking


def read_settings(composed: Composed) -> Settings:
    """Check everything that can be checked without the components and the problems."""
    known = (*_KEYS, *_OPTIONAL_KEYS)
    config = {key: value for key, value in composed.resolved().items() if key in known or not composed.refers_to(key)}
    for group in ("algo", "control", "experiment"):
        if group in config and composed.choices.get(group):
            raise ValueError(f"{group}/{composed.choices[group]}.yaml must begin with the line `# @package _global_`")
    values.section("", config, known, required=_KEYS)
    for slot in SLOTS:
        if not isinstance(config[slot], dict) or "_target_" not in config[slot]:
            raise ValueError(f"{slot}={composed.choices.get(slot)} names no class: its file needs a `_target_` line")
    if config["device"] not in ("auto", "cpu") and not re.fullmatch(r"cuda(:\d+)?", str(config["device"])):
        raise ValueError(f"unknown device {config['device']!r}: choose from auto, cpu, cuda")
    return Settings(
        components={slot: config[slot] for slot in SLOTS},
        suite=_suite(config["suite"], composed),
        problems=None if config["problems"] is None else values.names("problems", config["problems"]),
        runs=values.whole("runs", config["runs"], 1),
        seed=values.whole("seed", config["seed"]),
        budget=values.whole_or_none("budget", config["budget"], 1),
        pop_size=values.whole_or_none("pop_size", config["pop_size"], SMALLEST_POPULATION),
        metrics=() if config["metrics"] is None else _metrics(config["metrics"]),
        history_points=values.whole("history_points", config["history_points"], 1),
        transfer_enabled=values.flag("transfer_enabled", config["transfer_enabled"]),
        own_source=values.flag("own_source", config["own_source"]),
        device=config["device"],
        dtype=values.one_of("dtype", config["dtype"], ("float64", "float32")),
        workers=None if config["workers"] == "auto" else values.whole("workers", config["workers"], 1),
        block_size=values.whole_or_none("block_size", config["block_size"], 1),
        executor=_executor(config.get("executor")),
        on_error=values.one_of("on_error", config.get("on_error", "raise"), ("raise", "skip")),
        target=_target(config.get("target")),
        max_seconds=None if (limit := config.get("max_seconds")) is None else values.number("max_seconds", limit, 0),
        checkpoint_seconds=values.number("checkpoint_seconds", config["checkpoint_seconds"], 0),
        out=None if config["out"] is None else values.text("out", config["out"]),
        tracking=_tracking(config["tracking"]),
    )


def _metrics(value: Any) -> tuple[str, ...]:
    from composer.metrics import METRICS

    return tuple(values.one_of("metric", name, METRICS) for name in values.names("metrics", value))


def _suite(node: Any, composed: Composed) -> Suite:
    node = values.section("suite", node, _SUITE_KEYS, required=("name",))
    if node.get("across_tasks") is not None:
        values.one_of("suite.across_tasks", node["across_tasks"], ("mean", "least"))
    point = node.get("reference_point")
    if point is not None:
        numbers = [values.number("suite.reference_point", x) for x in (point if isinstance(point, list) else [point])]
        if not numbers or not all(map(math.isfinite, numbers)):
            raise ValueError(f"suite.reference_point must be finite, not {point!r}")
        point = numbers if isinstance(point, list) else numbers[0]
    name = values.name("suite.name", node["name"])
    tasks = None if node.get("tasks") is None else values.text("suite.tasks", node["tasks"])
    candidates = (name, node.get("base"), "custom" if tasks else None, composed.choices.get("suite"))
    return Suite(
        name=name,
        base=str(next(filter(is_shipped_suite, candidates), name)),
        tasks=tasks and _found(tasks, composed.folders),
        shift=values.whole_or_none("suite.shift", node.get("shift"), 0),
        declare_ideal=values.flag("suite.declare_ideal", node.get("declare_ideal", True)),
        rescale=values.flag("suite.rescale", node.get("rescale", False)),
        reference_point=point,
    )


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
        return None if value is None else values.number("target", value)
    if all(item is None for item in value):
        raise ValueError("target is a list without a number: give at least one task a target, or write target=null")
    return [None if item is None else values.number("target", item) for item in value]


def _executor(node: Any) -> NamedExecutor:
    node = node if isinstance(node, dict) else {"name": node or "none"}
    node = values.section("executor", node, ("name", "workers", "address"), required=("name",))
    name, address = values.one_of("executor", node["name"], _EXECUTORS), node.get("address")
    if address is not None and name != "dask":
        raise ValueError(f"executor.address is that of a Dask scheduler, and needs executor=dask, not executor={name}")
    return NamedExecutor(
        name=name,
        workers=values.whole_or_none("executor.workers", node.get("workers"), 1),
        address=None if address is None else values.text("executor.address", address),
    )


def _tracking(node: Any) -> Tracking:
    node = values.section("tracking", node, _TRACKING_KEYS, required=_TRACKING_KEYS)
    return Tracking(
        enabled=values.flag("tracking.enabled", node["enabled"]),
        uri=None if node["uri"] is None else values.text("tracking.uri", node["uri"]),
        experiment=values.name("tracking.experiment", node["experiment"]),
    )
