"""Which genes stand for which variables."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from composer.problems.variables import Choice, Real, Variable, Variables


class Declared(Protocol):
    """All that a search may know of a task."""

    @property
    def lower(self) -> NDArray[np.float64]: ...
    @property
    def upper(self) -> NDArray[np.float64]: ...
    @property
    def variables(self) -> Variables | None: ...
    @property
    def n_obj(self) -> int: ...
    @property
    def ideal(self) -> NDArray[np.float64] | None: ...
    @property
    def features(self) -> NDArray[np.float64] | None: ...
    @property
    def tolerance(self) -> float: ...
    @property
    def noisy(self) -> bool: ...


class Placed(NamedTuple):
    """One variable of one task."""

    variable: Variable
    column: int
    """Its place among the task's variables, as the task lists them."""
    genes: list[int]
    """Its one gene, or for a choice the gene of each option, in the order of the options."""


def lay_out(tasks: Sequence[Declared]) -> tuple[list[list[Placed]], int]:
    """Each task's variables in the order of their genes, and the number of all genes.

    The variables of tasks without names come first, and are shared by position. Then each name has one gene, or one
    for each option that any task gives it. Names and options are sorted, so that the order in which the tasks list
    them changes nothing.
    """
    listed = [_keyed(task) for task in tasks]
    keys = sorted({key for variables in listed for _, own in variables for key in own}, key=_order)
    gene = {key: number for number, key in enumerate(keys)}
    placed = [
        [Placed(variable, column, [gene[key] for key in own]) for column, (variable, own) in enumerate(variables)]
        for variables in listed
    ]
    return [sorted(variables, key=lambda each: each.genes[0]) for variables in placed], len(keys)


def _keyed(task: Declared) -> list[tuple[Variable, list[tuple[Any, str]]]]:
    """Each variable with the keys of its genes: its position or name, and its option as text."""
    if task.variables is None:
        return [(Real(*box), [(place, "")]) for place, box in enumerate(zip(task.lower, task.upper, strict=True))]
    return [
        (each, [(name, _spelled(option)) for option in each.options] if isinstance(each, Choice) else [(name, "")])
        for name, each in task.variables.items()
    ]


def _spelled(option: Any) -> str:
    """The same text for equal options, such as 1 and 1.0."""
    if isinstance(option, tuple):
        return f"({','.join(map(_spelled, option))})"
    whole = isinstance(option, bool) or (isinstance(option, float) and option.is_integer())
    return ascii(int(option) if whole else option)


def _order(key: tuple[Any, str]) -> tuple[Any, ...]:
    """Positions come before names, and x2 before x10."""
    name, option = key
    if isinstance(name, int):
        return 0, name
    return 1, [int(part) if place % 2 else part for place, part in enumerate(re.split("([0-9]+)", name))], name, option
