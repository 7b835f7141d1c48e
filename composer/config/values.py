"""Checks of single values. Each returns the value in its proper type, or names the key and what it must be."""

import math
import unicodedata
from collections.abc import Collection
from typing import Any

from composer.config.messages import suggest


def is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def whole(key: str, value: Any, least: int | None = None) -> int:
    """A whole number, which may be written as `1e5`."""
    if not is_number(value) or not math.isfinite(value) or value != int(value):
        raise ValueError(f"{key} must be a whole number, not {value!r}")
    if least is not None and value < least:
        raise ValueError(f"{key} must be at least {least}, not {int(value)}")
    return int(value)


def whole_or_none(key: str, value: Any, least: int) -> int | None:
    return None if value is None else whole(key, value, least)


def number(key: str, value: Any, least: float = -math.inf) -> float:
    if not is_number(value) or math.isnan(value):
        raise ValueError(f"{key} must be a number, not {value!r}")
    if value < least:
        raise ValueError(f"{key} must be at least {least}, not {value}")
    return float(value)


def flag(key: str, value: Any) -> bool:
    if not isinstance(value, bool):
        raise ValueError(f"{key} must be true or false, not {value!r}")
    return value


def text(key: str, value: Any) -> str:
    if not (isinstance(value, str) or is_number(value)) or value == "":
        raise ValueError(f"{key} must be text, not {value!r}")
    return str(value)


def name(key: str, value: Any) -> str:
    """Text with its accents composed, so that a name typed on macOS equals the same name typed elsewhere."""
    return unicodedata.normalize("NFC", text(key, value))


def one_of(key: str, value: Any, valid: Collection[str]) -> str:
    if not isinstance(value, str) or value not in valid:
        raise ValueError(f"unknown {key} {value!r}: {suggest(str(value), valid)}")
    return value


def names(key: str, value: Any) -> tuple[str, ...]:
    """A list of names, or a single one, without repeats."""
    items = value if isinstance(value, list) else [value]
    if not items:
        raise ValueError(f"{key} is an empty list: name at least one")
    return tuple(dict.fromkeys(text(key, item) for item in items))


def section(key: str, value: Any, valid: Collection[str], required: Collection[str] = ()) -> dict[str, Any]:
    """A mapping with no key that nothing reads."""
    if not isinstance(value, dict):
        raise ValueError(f"{key} is a section with the keys {', '.join(valid)}; it cannot be {value!r}")
    prefix = f"{key}." if key else ""
    for name in value:
        if name not in valid:
            raise ValueError(f"unknown key '{prefix}{name}': {suggest(str(name), valid)}")
    for name in required:
        if name not in value:
            raise ValueError(f"the key '{prefix}{name}' is missing")
    return value
