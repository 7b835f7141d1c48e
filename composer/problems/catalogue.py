"""The suites by name. A problem is built, and its data read, only when it is asked for."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from importlib import import_module

from composer.problems.custom import load_problems
from composer.problems.problem import Problem
from composer.problems.variants import vary
from composer.validation import Flag, WholeFrom0, check


def _numbered(prefix: str, count: int) -> list[str]:
    return [f"{prefix}{number}" for number in range(1, count + 1)]


_CEC17 = [overlap + similarity for overlap in ("CI", "PI", "NI") for similarity in ("HS", "MS", "LS")]

# Each suite is a module of `composer.problems.suites` with a function `build(problem name)`.
NAMES = {
    "cplx": _numbered("CPLX", 10),
    "cec17": _CEC17,
    "cec17_10task": ["P1"],
    "cec17_so": _CEC17,
    "mtmaop": [f"MaF-{level}{n}-M{m}" for level in ("HS", "MS", "LS") for n in (1, 2) for m in (10, 20, 30)],
    "etmo": _numbered("ETMOF", 8),
    "etmo_competition": _numbered("ETMOF", 8),
    "rtmf": _numbered("RTMF", 6),
    "matp": _numbered("MATP", 6),
    "gecco20": _numbered("P", 10),
    "pv": ["PV"],
    "arm": ["ARM20", "ARM500", "ARM2000"],
    "scp": ["SCP"],
    "moscp": _numbered("MOSCP", 2),
    "sopm": _numbered("SOPM", 2),
    "vessel": ["VESSEL"],
    "cmt": _numbered("CMT", 9),
}

_UNSHIFTABLE = {
    "cplx": "its Pareto sets are curves that span the box, so there is no room to move them",
    **dict.fromkeys(
        ("rtmf", "scp", "moscp", "sopm"), "its optima are unknown, so a shift could move them out of the box"
    ),
    **dict.fromkeys(("pv", "arm", "vessel"), "its variables are physical quantities, and its optima are not arbitrary"),
    "custom": "the optima of your tasks are unknown, so a shift could move them out of the box",
}
_UNKNOWN_OPTIMA = {"gecco20": ("P6", "P9", "P10"), "cmt": ("CMT4", "CMT7", "CMT8", "CMT9")}


def why_unshiftable(suite: str, problem: str) -> str | None:
    """Return why `shift` is refused on a problem, or None if it is not. The problem is not built."""
    if problem in _UNKNOWN_OPTIMA.get(suite, ()):
        return "some optima are unknown, so a shift could move them out of the box"
    return _UNSHIFTABLE.get(suite)


class Suite(Mapping[str, Problem]):
    def __init__(
        self, name: str, names: Sequence[str], build: Callable[[str], Problem], variant: Callable[[Problem], Problem]
    ) -> None:
        self._name, self._names, self._build, self._variant = name, names, build, variant
        self._built: dict[str, Problem] = {}

    def __getitem__(self, name: str) -> Problem:
        if name not in self._names:
            raise KeyError(f"suite {self._name} has no problem {name!r}; it has {', '.join(self._names)}")
        if name not in self._built:
            self._built[name] = self._variant(self._build(name))
        return self._built[name]

    def __contains__(self, name: object) -> bool:
        return name in self._names

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)

    def __repr__(self) -> str:
        return f"Suite({self._name}: {', '.join(self._names)})"


def load_suite(
    name: str, *, tasks: str | None = None, shift: int | None = None, declare_ideal: bool = True, rescale: bool = False
) -> Mapping[str, Problem]:
    """Load a benchmark suite. A problem is built, and its data fetched, when you first ask for it.

    Args:
        name: The name of a built-in suite, such as "cplx", or "custom".
        tasks: For "custom", the file and the variable that hold your tasks, as "my_file.py:tasks". A plain list becomes
            one problem, named after the variable. The file is read as UTF-8, unless a byte-order mark or a `coding`
            line says otherwise.
        shift: A seed with which to move the optima away from the origin and the centre of the box.
        declare_ideal: False hides the ideal point from the algorithm.
        rescale: True multiplies the first objective by 1e6 and lowers the second by 1000. Scores keep the original
            scale.

    Returns:
        A mapping from each problem's name to the `Problem`.
    """
    if name not in (*NAMES, "custom"):
        raise ValueError(f"unknown suite {name!r}; choose from {', '.join(NAMES)}, custom")
    declare_ideal, rescale = check("suite.declare_ideal", declare_ideal, Flag), check("suite.rescale", rescale, Flag)
    shift = check("suite.shift", shift, WholeFrom0 | None)
    if shift is not None and name in _UNSHIFTABLE:
        raise ValueError(f"suite.shift does not work on suite {name}: {_UNSHIFTABLE[name]}")
    variant = partial(vary, shift=shift, declare_ideal=declare_ideal, rescale=rescale)

    if name == "custom":
        problems = load_problems(tasks)
        return Suite(name, list(problems), problems.__getitem__, variant)
    if tasks is not None:
        raise ValueError(f"suite.tasks is for suite=custom, but the suite is {name}")
    return Suite(name, NAMES[name], partial(_build, name), variant)


def _build(suite: str, problem: str) -> Problem:
    return import_module(f"composer.problems.suites.{suite}").build(problem)
