"""Import large packages without the cost of Python's garbage collector."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def collector_paused() -> Iterator[None]:
    """Torch and Numba make a million objects that stay, and searching them for garbage takes a fifth of their import.

    Afterwards all objects count as old, so that they are not searched once in each of the collector's generations.
    """
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            if not gc.get_freeze_count():  # What the caller has frozen stays so.
                gc.freeze()
                gc.unfreeze()
            gc.enable()
