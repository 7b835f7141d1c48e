"""The one way in which input is checked: a value is held to a type, by pydantic.

Config keys, the parameters of components and the arguments of `Task` and of the toolbox all go through `check`, so they
follow the same rules and their errors have the same form. The shapes of arrays and tensors, which pydantic does not
know, are checked where they are read: in `composer.problems.checks` and `composer.toolbox.arguments`.
"""

import difflib
import math
import re
import unicodedata
from collections.abc import Collection, Iterable, Sequence
from functools import cache
from numbers import Integral, Real
from typing import Annotated, Any

import numpy as np
from pydantic import AfterValidator, BeforeValidator, ConfigDict, Field, Strict, TypeAdapter, ValidationError


def _as_int(value: Any) -> Any:
    is_whole = isinstance(value, Integral) or (isinstance(value, float) and value.is_integer())
    return int(value) if is_whole and not isinstance(value, bool) else value


def _as_float(value: Any) -> Any:
    """Whatever is no number, such as NaN or True, becomes text, which the strict type then refuses."""
    is_number = isinstance(value, Real) and not isinstance(value, bool) and not math.isnan(value)
    return float(value) if is_number else repr(value)


def _as_bool(value: Any) -> Any:
    return bool(value) if isinstance(value, np.bool_) else value


def _as_text(value: Any) -> Any:
    return str(value) if isinstance(value, int | float) and not isinstance(value, bool) else value


Whole = Annotated[int, Strict(), BeforeValidator(_as_int)]
"""A whole number, which may be written as `1e5` or be one of numpy's."""
WholeFrom0 = Annotated[Whole, Field(ge=0)]
WholeFrom1 = Annotated[Whole, Field(ge=1)]
Number = Annotated[float, Strict(), BeforeValidator(_as_float)]
"""Any real number or infinity, but not NaN."""
NumberFrom0 = Annotated[Number, Field(ge=0)]
Finite = Annotated[float, Field(strict=True, allow_inf_nan=False), BeforeValidator(_as_float)]
FiniteFrom0 = Annotated[Finite, Field(ge=0)]
Probability = Annotated[Number, Field(ge=0, le=1)]
Flag = Annotated[bool, Strict(), BeforeValidator(_as_bool)]
Text = Annotated[str, Field(strict=True, min_length=1), BeforeValidator(_as_text)]
"""Text that is not empty. A number counts as the text that spells it."""
Name = Annotated[Text, AfterValidator(lambda text: unicodedata.normalize("NFC", text))]
"""Text with its accents composed, so that a name typed on macOS equals the same name typed elsewhere."""

# What a value must be, by the start of the name that pydantic gives to its fault. The first match counts.
_REQUIREMENTS = {
    "int_": "a whole number",
    "float_": "a number",
    "finite_": "finite",
    "bool_": "true or false",
    "string_": "text",
    "callable_": "a function",
    "greater_than_equal": "at least {ge:g}",
    "greater_than": "above {gt:g}",
    "less_than_equal": "at most {le:g}",
    "less_than": "below {lt:g}",
}


def check(key: str, value: Any, kind: Any) -> Any:
    """Return a value in its proper type, or raise a `ValueError` that names the key, the value and what it must be.

    Args:
        key: what the user calls the value, such as `source.rate`.
        value: what the user gave.
        kind: any type that pydantic knows, such as `WholeFrom1 | None` or `Literal["raise", "skip"]`.
    """
    try:
        return _adapter(kind).validate_python((value,))[0]
    except ValidationError as error:
        raise ValueError(_message(key, value, error.errors()[0])) from None


def check_keys(section: str, node: Any, valid: Collection[str], required: Collection[str] = ()) -> dict[str, Any]:
    """Return a section of a config, if it is a mapping with all `required` keys and none that is not `valid`."""
    if not isinstance(node, dict):
        raise ValueError(f"{section} is a section with the keys {', '.join(valid)}; it cannot be {node!r}")
    prefix = f"{section}." if section else ""
    for name in node:
        if name not in valid:
            raise ValueError(f"unknown key '{prefix}{name}': {suggest(str(name), valid)}")
    for name in required:
        if name not in node:
            raise ValueError(f"the key '{prefix}{name}' is missing")
    return node


def suggest(word: str, valid: Iterable[object], variants: Sequence[str] = ()) -> str:
    """Return the way out of a mistyped name: the nearest valid one, if any is near, and the list of all.

    Args:
        word: what the user typed.
        valid: the names to choose from.
        variants: further valid names, which are listed after those.
    """
    names = [str(name) for name in valid if not str(name).startswith("_")]
    if not names:
        return "there is nothing to set here"
    close = difflib.get_close_matches(word, [*names, *variants], n=1)
    listed = ", ".join(names) + (f"; or from their variants {', '.join(variants)}" if variants else "")
    return (f"did you mean {close[0]}? Choose" if close else "choose") + f" from {listed}"


@cache
def _adapter(kind: Any) -> TypeAdapter[Any]:
    # Inside a tuple, since pydantic takes no config for a type that is itself a dataclass.
    return TypeAdapter(tuple[kind], config=ConfigDict(arbitrary_types_allowed=True))


def _message(key: str, value: Any, fault: Any) -> str:
    name, limits = fault["type"], fault.get("ctx", {})
    # The fault lies in the value itself, and not in one of its items or in one of several types that it may have.
    if len(fault["loc"]) == 1:
        if name == "literal_error":
            close = difflib.get_close_matches(str(value), re.findall("'(.*?)'", limits["expected"]), n=1)
            return f"{key} must be {limits['expected']}, not {value!r}" + (
                f"; did you mean {close[0]}?" if close else ""
            )
        for start, requirement in _REQUIREMENTS.items():
            if name.startswith(start) and all(isinstance(limit, Real) for limit in limits.values()):
                return f"{key} must be {requirement.format(**limits)}, not {value!r}"
    return f"{key}: {value!r} is not allowed; {fault['msg'].replace('Input should', 'it should')}"
