"""The CPU routes of the kernels: the same functions as plain loops over NumPy arrays, compiled by Numba.

A step on a few hundred children is hundreds of small tensor operations, and on a CPU their overhead outweighs the
arithmetic. Each loop here replaces dozens of them. Random numbers are drawn outside, so both routes give one result.
"""

from collections.abc import Callable
from typing import Any

from numba import njit


def loop(function: Callable[..., Any]) -> Callable[..., Any]:
    try:
        return njit(cache=True, error_model="numpy")(function)
    except RuntimeError:  # there is no writable folder for the cache
        return njit(error_model="numpy")(function)
