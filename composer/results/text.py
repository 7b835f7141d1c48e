"""Users' text in a CSV file, where a spreadsheet must not take it for a formula."""

import re

# A spreadsheet runs a cell that starts with one of = + - @, also after white space. An apostrophe keeps it text.
_FORMULA = re.compile(r"['\s]*[=+\-@]")


def guard(text: str) -> str:
    """The text, after an apostrophe if it could be run."""
    return f"'{text}" if _FORMULA.match(text) else text


def unguard(text: str) -> str:
    """The inverse of `guard`."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text
