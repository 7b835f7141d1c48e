"""Numbers, truth values and nulls that arrive as text: quoted in a file, or read from the environment."""

import re
from typing import Any

_WORDS = {"true": True, "false": False, "null": None, "none": None}
_NUMBER = re.compile(r"[+-]?(\d+(_\d+)*\.?\d*|\.\d+)(e[+-]?\d+)?")
# Their values are names, paths and addresses, in which 007 is not 7.
_TEXT_KEYS = ("name", "base", "tasks", "problems", "out", "uri", "experiment", "address", "on_error")


def literal(value: Any) -> Any:
    """Return the number, truth value or null that a text spells. Any other value is returned as it is."""
    if not isinstance(value, str):
        return value
    word = value.strip().lower()
    if _NUMBER.fullmatch(word):
        return float(word) if "." in word or "e" in word else int(word)
    return _WORDS.get(word, value)


def typed(node: Any) -> Any:
    """Return a config in which text is read as what it spells, wherever composer takes no text.

    The parameters of a user's own class are left alone, since only its annotations tell which of them are text.
    """
    if isinstance(node, list):
        return [typed(item) for item in node]
    if not isinstance(node, dict):
        # An option or a mode may be called none.
        return node if node == "none" else literal(node)
    if not str(node.get("_target_", "composer.")).startswith("composer."):
        return node
    return {key: value if key in _TEXT_KEYS else typed(value) for key, value in node.items()}
