"""Evolutionary multitask optimization from six interchangeable components."""

import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

from composer.importing import collector_paused

if TYPE_CHECKING:
    from composer import toolbox as toolbox
    from composer.api.minimize import minimize
    from composer.api.optimizer import Optimizer
    from composer.checker import check_component
    from composer.engine import (
        Brood,
        Children,
        Mutation,
        Operator,
        Outcome,
        Population,
        Selection,
        Source,
        State,
        Survivors,
    )
    from composer.problems import Choice, Integer, Problem, Real, Task, load_suite
    from composer.results import Result, load_result

__all__ = [
    "Brood",
    "Children",
    "Choice",
    "Integer",
    "Mutation",
    "Operator",
    "Optimizer",
    "Outcome",
    "Population",
    "Problem",
    "Real",
    "Result",
    "Selection",
    "Source",
    "State",
    "Survivors",
    "Task",
    "check_component",
    "load_result",
    "load_suite",
    "minimize",
]

# Names are imported on first use, since torch takes longer to import than `--help` may take to answer.
_HOMES = dict.fromkeys(__all__, "engine") | {
    "minimize": "api.minimize",
    "Optimizer": "api.optimizer",
    "check_component": "checker",
    "Choice": "problems",
    "Integer": "problems",
    "Problem": "problems",
    "Real": "problems",
    "Task": "problems",
    "load_suite": "problems",
    "Result": "results",
    "load_result": "results",
}


def _load(name: str) -> Any:
    if name == "toolbox":
        return import_module("composer.toolbox")
    if name not in _HOMES:
        raise AttributeError(f"module 'composer' has no attribute {name!r}")
    if (home := f"composer.{_HOMES[name]}") not in sys.modules:
        with collector_paused():
            import_module(home)
    return getattr(import_module(home), name)


def __dir__() -> list[str]:
    return [*__all__, "toolbox", *(name for name in globals() if name.startswith("__"))]


if not TYPE_CHECKING:  # a type checker that saw this would accept any misspelt name
    __getattr__ = _load
