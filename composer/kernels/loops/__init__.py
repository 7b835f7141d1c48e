"""The CPU routes of the kernels: the same functions as plain loops over NumPy arrays, compiled by Numba.

A step on a few hundred children is hundreds of small tensor operations, and on a CPU their overhead outweighs the
arithmetic. Each loop here replaces dozens of them. Random numbers are drawn outside, so both routes give one result.
"""

from collections.abc import Callable
from typing import Any

from composer.importing import collector_paused

with collector_paused():
    from numba import njit

    from composer.kernels.compiled import keep_compiled_code


def loop(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a function on its first call, and keep the code for later processes where that is possible."""
    compiled = njit(error_model="numpy")(function)
    keep_compiled_code(compiled)
    return compiled
