"""Call a user's function on a private copy of the points, and check what comes back."""

from collections.abc import Callable
from contextlib import suppress
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any
from weakref import WeakKeyDictionary

from composer.problems import checks
from composer.problems.adapters import Arguments, Joint
from composer.problems.notices import Refusal, came_from_objective, caution_if_boolean, note_whereabouts
from composer.problems.readers import NumpyReader, TorchReader, all_failed

_POINTS_SHOWN = 3

after_point: ContextVar[Callable[[], None] | None] = ContextVar("after_point", default=None)
"""Called whenever an objective of one point has returned, so that a progress bar can move within a step."""


@dataclass
class Habits:
    """What earlier calls have shown about a function, so that finding it out is paid for once."""

    takes_batches: bool = False
    needs_no_grad: bool = False


_HABITS: WeakKeyDictionary[Any, Habits] = WeakKeyDictionary()


def _habits_of(function: Any) -> Habits:
    try:
        return _HABITS.get(function) or _HABITS.setdefault(function, Habits())
    except TypeError:  # it cannot be hashed, or weakly referred to
        return Habits()


class NumpyCall(NumpyReader):
    """One of a task's functions, called with float64 arrays.

    Args:
        function: the user's own, or an adapter around it.
        columns: the number of values for each point, or None for constraints, of which there may be any number.
        what: names the task and the function's result in errors, as in "task 2: the objective's result".
    """

    def __init__(self, function: Callable[[Any], Any], columns: int | None, what: str) -> None:
        self.function, self.columns, self.what = function, columns, what
        inner = function.function if isinstance(function, Joint) else function
        self.arguments = inner if isinstance(inner, Arguments) else Arguments(inner, None, None)
        """The adapter that hands the user's function its points, or one that does nothing."""
        self.habits = _habits_of(self.arguments.function)

    def __call__(self, x: Any, *, batched: bool) -> Any:
        """The table [n, columns] of the function's values at x[n, dim]."""
        x = self.points(x)
        if batched:
            return self.batch(x)
        return self.join([self.point(row) for row in x])

    @property
    def label(self) -> str:
        return self.what.rpartition(": ")[0]

    def invoke(self, x: Any) -> Any:
        """The only place that calls the function."""
        try:
            result = self.function(self.copy(x))
        except Refusal:
            raise
        except Exception as error:
            rows = x.reshape(-1, x.shape[-1])
            note_whereabouts(error, self.label, len(rows), [self.arguments.spell(row) for row in rows[:_POINTS_SHOWN]])
            raise
        if self.columns is None:
            caution_if_boolean(result, self.what)
        return result

    def is_square(self, x: Any) -> bool:
        """Whether a function of one point could mistake x's columns for points, and still return the right shape."""
        return self.arguments.variables is None and len(x) == (self.arguments.dim or x.shape[1])

    def batch(self, x: Any) -> Any:
        # A square result could hold rows or columns. Two unequal parts are never square, and cost no evaluation more.
        if len(x) > 1 and (len(x) == self.columns or self.is_square(x)):
            return self.in_parts(x)
        result = self.invoke(x)
        values, listed = self.values(result, x), isinstance(result, list | tuple)
        if self.columns is None and listed and len(x) > 1 and tuple(values.shape) == (len(x), len(x)):
            return self.in_parts(x)
        one_each = tuple(values.shape) in ((len(x),), (len(x), 1))
        if (values.ndim == 0 or (one_each and (self.columns or 1) > 1)) and all_failed(values):
            return self.spread(values.reshape(-1, 1), (len(x), self.columns or 1))
        table = checks.table(values, len(x), self.columns, self.what, listed=listed)
        if len(x) > 1:
            self.habits.takes_batches = True
        elif values.ndim < 2 and tuple(values.shape) != (1,) and not self.habits.takes_batches:
            self.prove_batched(x)
        return table

    def in_parts(self, x: Any) -> Any:
        tables = []
        for part in (x[:-1], x[-1:]):
            try:
                tables.append(self.batch(part))
            except Exception as error:
                square = self.is_square(x) and came_from_objective(error) and not self.habits.takes_batches
                if square and not self.raises(x) and self.raises(part):
                    raise ValueError(
                        f"{self.label}: the function works on {len(x)} rows, as many as there are variables, but not "
                        f"on {len(part)}; pass batched=False if it takes one point at a time"
                    ) from error
                raise
        return self.join(tables)

    def raises(self, x: Any) -> bool:
        with suppress(Exception):
            self.invoke(x)
            return False
        return True

    def prove_batched(self, x: Any) -> None:
        """Refuse a function of one point that was given the batch x[1, dim], and returned no axis for its rows.

        A batched function that squeezes its result does the same, so only a larger batch tells them apart.
        """
        rows = next(count for count in (2, 3, 4) if count not in (self.arguments.dim or x.shape[1], self.columns))
        result = self.invoke(self.concatenate([x] * rows))
        checks.table(self.values(result, x), rows, self.columns, self.what, listed=isinstance(result, list | tuple))
        self.habits.takes_batches = True

    def point(self, x: Any) -> Any:
        values = self.values(self.invoke(x), x)
        if self.columns is not None and (tick := after_point.get()):
            tick()
        row = values.reshape(1, -1)
        if self.columns not in (None, row.shape[1]):
            if row.shape[1] == 1 and all_failed(row):
                return self.spread(row, (1, self.columns))
            raise ValueError(f"{self.what} has shape {list(values.shape)} for one point, but n_obj is {self.columns}")
        return row

    def join(self, parts: list[Any]) -> Any:
        widths = {part.shape[1] for part in parts}
        if len(widths) > 1:
            failed = [part.shape[1] == 1 and all_failed(part) for part in parts]
            widths = {part.shape[1] for part, lone in zip(parts, failed, strict=True) if not lone}
            if len(widths) > 1:
                raise ValueError(f"{self.what} has {min(widths)} values for one point and {max(widths)} for another")
            parts = [self.spread(part, (len(part), max(widths))) for part in parts]
        return self.concatenate(parts)


class TorchCall(TorchReader, NumpyCall):
    """The same for tensors, which stay on their device. Autograd is on, as it is when users call their function."""

    def __call__(self, x: Any, *, batched: bool) -> Any:
        import torch

        with torch.inference_mode(False):
            return super().__call__(x, batched=batched)

    def invoke(self, x: Any) -> Any:
        import torch

        if not self.habits.needs_no_grad:
            try:
                with torch.enable_grad():
                    return super().invoke(x)
            except RuntimeError as error:
                # A function such as `model(x).numpy()` works only while autograd is off.
                if "requires grad" not in str(error):
                    raise
        with torch.no_grad():
            result = super().invoke(x)
        self.habits.needs_no_grad = True
        return result
