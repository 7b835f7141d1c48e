"""Values that are computed when they are first read."""

from functools import cached_property
from typing import Any, TypeVar

Value = TypeVar("Value")


class derived(cached_property[Value]):
    """`cached_property` without its lock, which in Python 3.11 costs more than most of a small step's values do."""

    def __get__(self, instance: Any, owner: type | None = None) -> Any:
        if instance is None:
            return self
        value = instance.__dict__[self.attrname] = self.func(instance)
        return value
