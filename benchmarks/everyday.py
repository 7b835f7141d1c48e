"""The problems on which a call of `minimize` is timed: two related tasks with cheap NumPy objectives."""

from functools import partial

import numpy as np

from composer.problems import Problem, Task, load_suite

SUITE, VARIABLES = "everyday", 20
_WEIGHTS = np.logspace(0, 6, VARIABLES)


def zdt1(x: np.ndarray, centre: float) -> np.ndarray:
    """ZDT1, with the distance from the front measured by a sphere around `centre`."""
    g = 1 + 9 * ((x[:, 1:] - centre) ** 2).mean(1)
    return np.stack([x[:, 0], g * (1 - np.sqrt(x[:, 0] / g))], 1)


def ellipsoid(x: np.ndarray, centre: float) -> np.ndarray:
    """A condition number of a million, so that CMA-ES is still at work when the budget ends."""
    return (x - centre) ** 2 @ _WEIGHTS


def load(suite: str, name: str) -> Problem:
    """A problem of a shipped suite, or of `SUITE`, which has "one objective" and "two objectives"."""
    if suite != SUITE:
        return load_suite(suite)[name]
    function, objectives = {"one objective": (ellipsoid, 1), "two objectives": (zdt1, 2)}[name]
    box = np.zeros(VARIABLES), np.ones(VARIABLES)
    return Problem(name, [Task(partial(function, centre=centre), *box, objectives) for centre in (0.3, 0.35)])
