"""Parameter types whose ranges are checked when a component is built."""

from dataclasses import fields
from functools import cache
from typing import Annotated, Any

from pydantic import ConfigDict, Field, TypeAdapter, ValidationError

Rate = Annotated[float, Field(ge=0, le=1)]
Share = Annotated[float, Field(gt=0, le=1)]
NonNegative = Annotated[float, Field(ge=0, allow_inf_nan=False)]
Count = Annotated[int, Field(ge=1)]


class Checked:
    """Base of a dataclass whose fields are checked against their annotations."""

    def __post_init__(self) -> None:
        for field in fields(self):  # type: ignore[arg-type]
            value = getattr(self, field.name)
            annotation: Any = field.type
            try:
                setattr(self, field.name, _adapter(annotation).validate_python((value,))[0])
            except ValidationError as error:
                reason = error.errors()[0]["msg"].replace("Input should", "it should")
                raise ValueError(f"{field.name}: {value!r} is not allowed; {reason}") from None


@cache
def _adapter(annotation: Any) -> TypeAdapter[Any]:
    # Inside a tuple, since pydantic takes no config for a type that is itself a dataclass.
    return TypeAdapter(tuple[annotation], config=ConfigDict(arbitrary_types_allowed=True))


def share_of(share: float, pop_size: int, least: int) -> int:
    """A size given as a share of `pop_size`, with a floor."""
    return min(pop_size, max(least, round(share * pop_size)))
