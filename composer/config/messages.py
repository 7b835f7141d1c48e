"""One-line messages for mistakes in a config."""

import difflib
from collections.abc import Iterable


def suggest(word: str, valid: Iterable[object]) -> str:
    """The way out of a mistyped name."""
    names = [str(name) for name in valid if not str(name).startswith("_")]
    if not names:
        return "there is nothing to set here"
    close = difflib.get_close_matches(word, names, n=1)
    return (f"did you mean {close[0]}? Choose" if close else "choose") + f" from {', '.join(names)}"
