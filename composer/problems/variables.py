"""The kinds of named variable: `Real`, `Integer` and `Choice`.

A variable does not know its name, so it is checked when a task takes it, and the error can then name both.
Inside the package a point is a row of float64 numbers, one for each variable. A real or an integer is its own number,
and `Choice.codes` says which number stands for each option.
"""

import math
from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from numbers import Real as Number
from reprlib import repr as brief
from typing import Any

import numpy as np

from composer.problems import checks
from composer.problems.checks import Array
from composer.validation import Flag, check

# Up to here a float64 gene tells neighbouring integers apart, with a few bits to spare.
LARGEST_INTEGER = 10**14


@dataclass(frozen=True)
class Real:
    """A real variable. The objective function gets its values as float64.

    Args:
        lower: The least value, which must be finite.
        upper: The greatest value, which must be finite. Equal bounds fix the variable.
        log: True searches the logarithm, so that every power of ten is equally likely. The bounds must be above 0.
    """

    lower: float
    upper: float
    log: bool = False

    def _checked(self, where: str) -> "Real":
        lower, upper = _bounds(self.lower, self.upper, where)
        log = check(f"{where}: log", self.log, Flag)
        if log and lower <= 0:
            raise ValueError(f"{where}: a log scale needs bounds above 0, got [{lower:g}, {upper:g}]")
        return Real(lower, upper, log)

    def _column(self, numbers: Array) -> Array:
        return numbers.copy()

    def _values(self, numbers: Array) -> list[Any]:
        return numbers.tolist()

    def _numbers(self, values: Any, where: str) -> Array:
        return checks.numbers(values, where)


@dataclass(frozen=True)
class Integer:
    """A variable whose values are whole numbers, all equally likely. The objective function gets them as int64.

    Args:
        lower: The least value.
        upper: The greatest value, which is included. Equal bounds fix the variable.
    """

    lower: int
    upper: int

    def _checked(self, where: str) -> "Integer":
        lower, upper = _bounds(self.lower, self.upper, where)
        if not (lower.is_integer() and upper.is_integer()):
            raise ValueError(f"{where}: an Integer's bounds must be whole numbers, got [{lower:.15g}, {upper:.15g}]")
        if max(-lower, upper) > LARGEST_INTEGER:
            raise ValueError(
                f"{where}: an Integer's bounds must lie within ±{LARGEST_INTEGER:g}, got [{lower:g}, {upper:g}]; "
                "use a Real"
            )
        return Integer(int(lower), int(upper))

    def _column(self, numbers: Array) -> Array:
        return np.rint(numbers).astype(np.int64)

    def _values(self, numbers: Array) -> list[Any]:
        return self._column(numbers).tolist()

    def _numbers(self, values: Any, where: str) -> Array:
        given = checks.numbers(values, where)
        if len(broken := given[~np.isfinite(given) | (given != np.rint(given))]):
            raise ValueError(f"{where}: {broken[0]:.15g} is not a whole number")
        return given


@dataclass(frozen=True)
class Choice:
    """A variable that takes one of several options, which have no order.

    The objective function gets a column of numbers or booleans if all options are such. Otherwise it gets a numpy array
    of objects, also with `backend="torch"`.

    Args:
        options: Distinct strings, numbers, booleans, None, or tuples of these, which a result folder can hold. To
            choose among functions or other objects, list their names and look them up in the objective function.
    """

    options: Sequence[Any]

    @cached_property
    def codes(self) -> Array:
        """The number that stands for each option in a numeric array, such as `Result.x`.

        An option that is a number stands for itself. The others get 0, 1, 2 and so on, without the numbers so taken.
        """
        taken = {option for option in self.options if _is_own_code(option)}
        free = (code for code in count() if code not in taken)
        return np.array([option if _is_own_code(option) else next(free) for option in self.options], dtype=np.float64)

    @property
    def lower(self) -> float:
        """The least of the `codes`."""
        return float(self.codes.min())

    @property
    def upper(self) -> float:
        """The greatest of the `codes`."""
        return float(self.codes.max())

    def _checked(self, where: str) -> "Choice":
        given = self.options
        if isinstance(given, str | bytes | Mapping) or not isinstance(given, Iterable):
            raise ValueError(f'{where}: a Choice takes a list of options, such as ["a", "b"]; got {brief(given)}')
        if iter(given) is given:  # An iterator can be read only once, and other tasks may share this variable.
            object.__setattr__(self, "options", given := tuple(given))
        options = [_plain(option, where) for option in given]
        if isinstance(given, Set):  # The order of a set of texts differs from process to process.
            options.sort(key=repr)
        if not options:
            raise ValueError(f"{where}: a Choice needs at least one option")
        first: dict[Any, int] = {}
        for place, option in enumerate(options):
            if first.setdefault(option, place) != place:
                raise ValueError(f"{where}: the options {options[first[option]]!r} and {option!r} are equal")
        return Choice(tuple(options))

    @cached_property
    def _array(self) -> Array:
        """The options as an array: of booleans, integers or floats if all are such, and else of objects."""
        kinds = {type(option) for option in self.options}
        if kinds in ({bool}, {int}, {float}, {int, float}) and all(map(_is_own_code, self.options)):
            return np.array(self.options)
        return np.fromiter(self.options, dtype=object, count=len(self.options))

    def _places(self, numbers: Array) -> Array:
        """For each number, the place in the list of the option whose code is nearest."""
        order = self.codes.argsort()
        rising = self.codes[order]
        return order[np.searchsorted(rising[:-1] + np.diff(rising) / 2, numbers)]

    def _column(self, numbers: Array) -> Array:
        return self._array[self._places(numbers)]

    def _values(self, numbers: Array) -> list[Any]:
        return [self.options[place] for place in self._places(numbers)]

    def _numbers(self, values: Any, where: str) -> Array:
        codes = dict(zip(self.options, self.codes, strict=True))
        given = [_plain(value, where) for value in (values.tolist() if hasattr(values, "tolist") else values)]
        for value in given:
            if value not in codes:
                raise ValueError(f"{where}: {value!r} is not one of the options {brief(list(self.options))}")
        return np.array([codes[value] for value in given], dtype=np.float64)


Variable = Real | Integer | Choice
Variables = Mapping[str, Variable]


def checked_variables(variables: Any, label: str) -> dict[str, Variable]:
    """A task's own copy of its variables, with plain Python values. Raises an error that names the faulty one."""
    if not isinstance(variables, Mapping) or not variables:
        raise ValueError(
            f"{label}: variables must be a dict from name to Real, Integer or Choice, "
            f'such as {{"turns": composer.Integer(1, 40)}}; got {brief(variables)}'
        )
    for name, variable in variables.items():
        if not isinstance(name, str) or not name.strip() or not name.isprintable():
            raise ValueError(f"{label}: a variable's name must be one line of text, got {name!r}")
        if not isinstance(variable, Variable):
            raise ValueError(
                f"{label}, variable {name!r}: must be a composer.Real, composer.Integer or composer.Choice, "
                f"got {brief(variable)}"
            )
    return {str(name): variable._checked(f"{label}, variable {name!r}") for name, variable in variables.items()}


def to_data(variables: Variables | None) -> list[list[Any]] | None:
    """The variables as lists of plain values, in their order, for JSON or a checkpoint."""
    if variables is None:
        return None
    return [
        [name, type(each).__name__, *([list(each.options)] if isinstance(each, Choice) else vars(each).values())]
        for name, each in variables.items()
    ]


def from_data(data: Sequence[Sequence[Any]] | None) -> dict[str, Variable] | None:
    """The inverse of `to_data`."""
    if data is None:
        return None
    kinds: dict[str, Any] = {"Real": Real, "Integer": Integer, "Choice": Choice}
    return checked_variables({name: kinds[kind](*fields) for name, kind, *fields in data}, "a stored task")


def _bounds(lower: Any, upper: Any, where: str) -> tuple[float, float]:
    for bound in (lower, upper):
        if not isinstance(bound, Number):
            raise ValueError(f"{where}: each bound must be one number, got {brief(bound)}")
    try:
        low, high = float(lower), float(upper)
    except OverflowError:
        raise ValueError(f"{where}: bounds must be finite, got [{brief(lower)}, {brief(upper)}]") from None
    checks.interval(low, high, where)
    return low, high


def _is_own_code(option: Any) -> bool:
    """Whether the option is a number that a float64 holds exactly, and whose distance to any other such is finite."""
    return isinstance(option, int | float) and abs(option) <= (2**53 if isinstance(option, int) else 1e300)


def _plain(option: Any, where: str) -> Any:
    """An option as a built-in value that JSON can hold. A list becomes a tuple, which a function cannot alter."""
    if isinstance(option, np.generic | np.ndarray):
        option = option.tolist()
    if isinstance(option, list | tuple):
        return tuple(_plain(part, where) for part in option)
    if option is not None and type(option) not in (str, bool, int, float):
        raise ValueError(
            f"{where}: an option must be text, a number, a boolean, None or a tuple of these, got {brief(option)}; "
            "list names instead, and look them up in your function"
        )
    if isinstance(option, float) and math.isnan(option):
        raise ValueError(f"{where}: NaN cannot be an option, because it equals nothing; use None")
    return option
