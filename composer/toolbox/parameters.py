"""Parameter types whose ranges are checked when a component is built."""

from dataclasses import fields
from typing import Annotated, Any, get_type_hints

from pydantic import Field

from composer.validation import check

Rate = Annotated[float, Field(ge=0, le=1)]
"""A number from 0 to 1, such as a probability."""
Share = Annotated[float, Field(gt=0, le=1)]
"""A number above 0 and at most 1, such as a share of the population."""
NonNegative = Annotated[float, Field(ge=0, allow_inf_nan=False)]
"""A finite number of at least 0."""
Count = Annotated[int, Field(ge=1)]
"""A whole number of at least 1."""


class Checked:
    """Makes a dataclass check its fields against their annotations when it is built, and name the one that is wrong.

    Inherit from it beside the slot's base. It knows `Rate`, `Share`, `NonNegative` and `Count`, and whatever pydantic
    does, such as `Literal["a", "b"]`. A `__post_init__` of your own must call `super().__post_init__()`.
    """

    def __post_init__(self) -> None:
        for field in fields(self):  # type: ignore[arg-type]
            if not field.init:
                continue
            annotation: Any = field.type
            if isinstance(annotation, str):  # as under `from __future__ import annotations`
                annotation = get_type_hints(type(self), include_extras=True)[field.name]
            # This way of setting also works on a frozen dataclass.
            object.__setattr__(self, field.name, check(field.name, getattr(self, field.name), annotation))


def share_of(share: float, pop_size: int, least: int = 1) -> int:
    """Turn a share of the population into a number of members, rounded to the nearest.

    Args:
        share: from 0 to 1.
        pop_size: the size of the population, such as `state.places`. The result is never more.
        least: the fewest members, if the population has so many.
    """
    return min(pop_size, max(least, round(share * pop_size)))
