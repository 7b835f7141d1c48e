"""The CPU routes of the kernels: the same functions as plain loops over NumPy arrays, compiled by Numba.

A step on a few hundred children is hundreds of small tensor operations, and on a CPU their overhead outweighs the
arithmetic. Each loop here replaces dozens of them. Random numbers are drawn outside, so both routes give one result.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from numba import njit
from numba.core.caching import FunctionCache


class _OptionalCache(FunctionCache):
    """Numba's cache of compiled code, which only saves time: a full disk or a damaged file must not end a search."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # unpickling a damaged file can raise anything
            with suppress(OSError):
                self.flush()  # an empty index, so that what is compiled next can be saved
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except Exception:
            # The index is written first, and must not point to a file that holds some older code.
            with suppress(OSError):
                self.flush()


def loop(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a function on its first call, and keep the code for later processes where that is possible."""
    compiled: Any = njit(error_model="numpy")(function)
    with suppress(RuntimeError, OSError):  # there is no writable folder for the cache
        compiled._cache = _OptionalCache(function)
    return compiled
