"""What the source says about each class, read without importing it."""

from functools import cache
from typing import Any

import griffe

from manual import ROOT


@cache
def package() -> Any:
    """The source of composer, read without importing it."""
    return griffe.load("composer", search_paths=[ROOT], allow_inspection=False)


def summary(path: str) -> str:
    """The first paragraph of the docstring of the object with this import path."""
    docstring = package()[path.removeprefix("composer.")].docstring
    if docstring is None:
        raise ValueError(f"{path} has no docstring, so the manual cannot say what it does")
    return " ".join(docstring.value.split("\n\n")[0].split())
