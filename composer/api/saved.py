"""An Optimizer's job as plain data, and back without trusting that data to name code."""

import inspect
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import asdict, is_dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import torch
import yaml

from composer.api.keys import Location
from composer.config import SLOTS, Composed, compose, read_settings
from composer.config.components import locate, targets
from composer.config.folders import user_folders
from composer.config.label import Label, describe, describes
from composer.config.yaml_text import read_yaml_text
from composer.jobs.devices import checked_device
from composer.jobs.errors import warn
from composer.jobs.plan import Job, plan_job
from composer.problems import Problem, Task
from composer.problems.declarations import declarations
from composer.problems.variables import from_data
from composer.upgrade import upgrade

_OURS = re.compile(r"composer\.components(\.[A-Za-z]\w*)+")


def pack_job(job: Job) -> dict[str, Any]:
    work, nodes = job.works[0], job.settings.components
    return {
        "settings": asdict(replace(job.settings, components={}, device=job.device)),
        "components": {slot: node if isinstance(node, dict) else describe(node) for slot, node in nodes.items()},
        "label": asdict(job.label),
        "problem": str(work.problem.name),
        "tasks": [_pack_task(task) for task in work.problem.tasks],
        "initial": None if work.initial is None else [_tensor(points) for points in work.initial],
    }


def unpack_job(packed: dict[str, Any], config_dir: Location | None, supplied: Mapping[str, Any]) -> Job:
    packed = upgrade(packed, "Job")
    folders = user_folders([] if config_dir is None else [config_dir])
    if unknown := supplied.keys() - set(SLOTS):
        raise ValueError(f"load takes no {', '.join(sorted(unknown))}: the file holds every setting")
    trusted = set(_targets_in(folders))
    components = {slot: _component(slot, packed["components"][slot], supplied.get(slot), trusted) for slot in SLOTS}
    settings = _over_defaults(read_settings(compose(["suite=custom"])), packed["settings"])
    return plan_job(
        Composed({}, {}, folders),
        replace(settings, components=components, device=_usable(settings.device)),
        problem=Problem(packed["problem"], [_unpack_task(upgrade(task, "Task")) for task in packed["tasks"]]),
        initial=packed["initial"] and [_array(points) for points in packed["initial"]],
        label=Label(**upgrade(packed["label"], "Label")),
    )


def _over_defaults(defaults: Any, stored: Mapping[str, Any]) -> Any:
    """Settings with their stored values, and with today's default for each key that was added since."""
    stored = upgrade(stored, type(defaults).__name__)
    sections = {key for key in stored if is_dataclass(getattr(defaults, key)) and isinstance(stored[key], dict)}
    return replace(defaults, **stored | {key: _over_defaults(getattr(defaults, key), stored[key]) for key in sections})


def _usable(device: str) -> str:
    """The device on which the Optimizer was saved, or the CPU on a machine that lacks it."""
    try:
        return checked_device(device)
    except ValueError:
        warn(f"this Optimizer was saved on {device}, which is not usable here; it goes on with other draws on the CPU")
        return "cpu"


def _component(slot: str, stored: Any, supplied: Any, trusted: set[str]) -> Any:
    if isinstance(stored, str):
        if isinstance(supplied, str | None) or not describes(stored, supplied):
            raise ValueError(f"this Optimizer was saved with {slot}={stored}: pass load the same component as {slot}=")
        return supplied
    if not isinstance(supplied, str | None):
        raise ValueError(f"this Optimizer's {slot} came from a config, so load takes no component for it")
    for target in targets(stored):
        if target not in trusted and not _is_our_component(slot, target):
            raise ValueError(
                f"this Optimizer's {slot} is {target}, which is not one of composer's components and is not imported "
                "on a file's word: pass load the config_dir that names it"
            )
    if not isinstance(stored, dict) or "${" in repr(stored):
        raise ValueError(f"this Optimizer's {slot} is damaged")
    return stored


def _is_our_component(slot: str, target: Any) -> bool:
    """A path may begin with our package and still lead out of it, through a module that one of ours imports."""
    if not isinstance(target, str) or not _OURS.fullmatch(target):
        return False
    found = locate(slot, target)
    return inspect.isclass(found) and found.__module__.startswith("composer.components.")


def _targets_in(folders: tuple[str, ...]) -> Iterator[str]:
    for folder in folders:
        for slot in (*SLOTS, "algo"):
            for path in Path(folder, slot).rglob("*.y*ml"):
                with suppress(ValueError, yaml.YAMLError):
                    yield from map(str, targets(yaml.safe_load(read_yaml_text(path))))


def _pack_task(task: Task) -> dict[str, Any]:
    arrays = {key: _tensor(getattr(task, key)) for key in ("lower", "upper", "ideal", "front")}
    name = None if task.name is None else str(task.name)
    return {
        "arrays": arrays,
        "n_obj": task.n_obj,
        "name": name,
        "normalised": task._normalised,
        "declared": declarations(task),
    }


def _unpack_task(packed: dict[str, Any]) -> Task:
    arrays = {key: _array(tensor) for key, tensor in packed["arrays"].items()}
    keywords = arrays | packed["declared"]
    if "variables" in keywords:
        keywords |= {"variables": from_data(keywords["variables"]), "lower": None, "upper": None}
    task = Task(None, n_obj=packed["n_obj"], name=packed["name"], **keywords)
    task._normalised = packed["normalised"]
    return task


def _tensor(array: np.ndarray | None) -> torch.Tensor | None:
    return None if array is None else torch.from_numpy(array.copy())


def _array(tensor: torch.Tensor | None) -> Any:
    return None if tensor is None else tensor.numpy()
