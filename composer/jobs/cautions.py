"""Warnings about a job that runs, but may not give what its user expects."""

from collections.abc import Sequence

import numpy as np

from composer.jobs.ideal_fit import ideal_misfit
from composer.problems import Problem
from composer.problems.notices import caution
from composer.results import Result

# The search cannot resolve a variable if its smallest step exceeds this share of the values that matter.
COARSEST_STEP = 1e-3
_MOST_NAMED = 3


def caution_about_bounds(problems: Sequence[Problem], dtype: str) -> None:
    """Warn of bounds such as ±1e20, which people write for "none".

    A gene is a share of the way between its bounds, so its smallest step is their distance times the rounding error of
    the dtype. That step is held against the value nearest to 0 that the bounds allow, or against 1 if that is less.
    """
    rounding, findings = float(np.finfo(dtype).eps) / 2, []
    for problem in problems:
        for label, task in zip(problem._labels, problem.tasks, strict=True):
            step = (task.upper - task.lower) * rounding
            if step.max() <= COARSEST_STEP:
                continue
            for place in np.flatnonzero(
                step > COARSEST_STEP * abs(np.clip(0, task.lower, task.upper)).clip(1)
            ).tolist():
                name, variable = list(task.variables.items())[place] if task.variables else (place + 1, None)
                if not getattr(variable, "log", False):
                    findings.append(
                        f"{label}, variable {name!r}: between {task.lower[place]:g} and {task.upper[place]:g} the "
                        f"search moves in steps as coarse as {step[place]:.2g}"
                    )
                    break
    if findings:
        caution(f"{_listed(findings)}. Give bounds of the size that the answer can have, or a log scale")


def caution_about_result(problem: Problem, result: Result) -> None:
    """Warn of what may have spoiled a result."""
    where = "" if problem.name == "tasks" else f"problem {problem.name}: "
    _caution_if_empty(problem, result, where)
    misfits = [ideal_misfit(task, result, number) for number, task in enumerate(problem.tasks)]
    if findings := [f"{label} {misfit}" for label, misfit in zip(problem._labels, misfits, strict=True) if misfit]:
        caution(
            f"{where}{_listed(findings)}. Selections that measure distances, as the default does, then cover the front "
            "badly. Leave out `ideal`, and they scale each objective themselves"
        )


def _caution_if_empty(problem: Problem, result: Result, where: str) -> None:
    """Warn of the tasks for which some run has no solution, and say how near it came."""
    held = result if result.elitist else result.best_seen or result  # as in `Result.front`
    living = np.arange(held.f.shape[2]) < held.size[..., None]
    finite = living & np.isfinite(held.f).all(axis=3) & np.isfinite(held.violation)
    least = np.where(finite, held.violation, np.inf).min(axis=2)
    findings = []
    for task in np.flatnonzero((least > 0).any(axis=0)):
        empty = least[least[:, task] > 0, task]
        runs = f" in {len(empty)} of {result.runs} runs" if result.runs > 1 else ""
        if np.isfinite(empty).any():
            findings.append(
                f"{problem._labels[task]} has no feasible point{runs}: the least violation is {empty.min():.3g}"
            )
        else:
            findings.append(
                f"{problem._labels[task]} has no solution{runs}: every point failed, or gave NaN or infinity"
            )
    if findings:
        caution(
            f"{where}{_listed(findings)}. Such a front is empty, and `population()` has the points that came nearest"
        )


def _listed(findings: list[str]) -> str:
    more = len(findings) - _MOST_NAMED
    return "; ".join(findings[:_MOST_NAMED]) + (f"; and likewise {more} more" if more > 0 else "")
