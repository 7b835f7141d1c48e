"""The signature of a user's function or class, on every Python that we support."""

import inspect
import sys
from collections.abc import Callable
from typing import Any


def signature(function: Callable[..., Any]) -> inspect.Signature:
    """Return `inspect.signature(function)`, also where an annotation names something that is not defined.

    Python 3.14 evaluates annotations only when they are read, so a file may name a type that it imports for the type
    checker alone. Reading the signature in the ordinary way would then raise a `NameError`.
    """
    if sys.version_info >= (3, 14):
        from annotationlib import Format

        return inspect.signature(function, annotation_format=Format.FORWARDREF)
    return inspect.signature(function)
