"""The one line by which a process says that it is compiling."""

import os
import sys
from contextlib import suppress

_is_due = True


def announce_compiling(*, is_kept: bool) -> None:
    """Say so once in a process. `is_kept` is whether the compiled code can be written anywhere."""
    if _is_due and not os.environ.get("COMPOSER_QUIET_COMPILING"):
        from tqdm import tqdm

        later = "later calls use the stored code"
        if not is_kept:
            later = "no folder can be written, so every process will; set NUMBA_CACHE_DIR to one that can"
        with suppress(OSError, AttributeError):  # The error stream may lie on a full disk, or be None.
            tqdm.write(f"composer is compiling kernels, which can take half a minute; {later}", file=sys.stderr)
            sys.stderr.flush()
    leave_notice_to_others()


def leave_notice_to_others() -> None:
    """Keep this process silent. All workers of a job need the same kernels, so one of them speaks for all."""
    global _is_due
    _is_due = False
