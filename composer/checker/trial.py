"""One component in one awkward search, and what must hold at its end."""

import copy
import io
from collections.abc import Callable
from functools import partial

import numpy as np
import torch

from composer.checker.cases import PLAIN_PARTS, Case
from composer.components.nesting.every import Every
from composer.engine import Algorithm, Component, Search
from composer.engine.guard import guard
from composer.problems import Problem

# The budget is no multiple of the population, so the last step has children that are not evaluated.
_SETTINGS = {"runs": 2, "pop_size": 7, "budget": 31, "seed": 1}


class Failure(Exception):
    """A search ran to its end, and its result is wrong."""


def run_case(component: Component, slot: str, case: Case) -> None:
    """Run a copy of `component` in this slot. Whatever it raises is passed on, and a wrong result is a `Failure`."""
    start, problem = partial(_search, component, slot, case), Problem("check", case.tasks)
    search = _finish(start(), problem)
    _check_members(search, case)
    if case.repeat == "no" or _same(search, _finish(start(), problem)):
        if case.repeat == "from checkpoints" and not _same(search, _finish_through_checkpoints(start, problem)):
            raise Failure(
                "a search that was saved and loaded ended otherwise than an unbroken one; keep all that the component "
                "learns in its own attributes, and none in globals, class attributes or closures"
            )
    elif case.repeat == "unbroken":
        raise Failure(
            "two searches with one seed ended differently; draw from `random` alone, never from numpy's or torch's "
            "global generator, and keep nothing between searches in globals or class attributes"
        )


def _search(component: Component, slot: str, case: Case) -> Search:
    parts = {name: make() for name, make in {**PLAIN_PARTS, **case.parts}.items()}
    tested = copy.deepcopy(component)
    guard(tested)  # which the search itself does only for a class from outside the package
    parts[slot] = Every(usual=parts[slot], special=tested, period=2) if case.rests else tested
    return Search(Algorithm(**parts), case.tasks, **{**_SETTINGS, **case.settings})  # type: ignore[arg-type]


def _finish(search: Search, problem: Problem) -> Search:
    while not search.done:
        search.tell(*problem.evaluate(*search.ask()))
    return search


def _finish_through_checkpoints(start: Callable[[], Search], problem: Problem) -> Search:
    """Go on with a new component after the third step, and with another in the middle of the fifth."""

    def reloaded(search: Search) -> Search:
        torch.save(search.state_dict(), file := io.BytesIO())
        fresh = start()
        fresh.load_state_dict(torch.load(io.BytesIO(file.getvalue()), weights_only=True))
        return fresh

    search = start()
    for step in range(6):
        if not search.done:
            query = search.ask()
            search = reloaded(search) if step == 5 else search
            search.tell(*problem.evaluate(*query))
            search = reloaded(search) if step == 3 else search
    return _finish(search, problem)


def _same(one: Search, other: Search) -> bool:
    return torch.equal(one.state.x, other.state.x) and np.array_equal(one.transfers(), other.transfers())


def _check_members(search: Search, case: Case) -> None:
    """Every member lies within its task's bounds, and has the objectives of its own variables."""
    solutions = search.solutions()
    tolerance = 1e-9 if search.space.dtype == torch.float64 else 1e-4
    for (run, number), size in np.ndenumerate(solutions.size):
        task = case.tasks[number]
        x, f = solutions.x[run, number, :size, : task.dim], solutions.f[run, number, :size, : task.n_obj]
        if not ((x >= task.lower) & (x <= task.upper)).all():
            raise Failure(f"task {number + 1} ended with a member outside its bounds")
        if not np.allclose(f, task.evaluate(x), rtol=tolerance, atol=tolerance, equal_nan=True):
            raise Failure(f"task {number + 1} ended with a member whose objectives are not those of its variables")
