"""The jobs that submitit was given. They belong to the scheduler, so they do not end with this process."""

import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from composer.jobs.errors import Terminated

# The time that an interrupted job gets to write its manifest and to close its MLflow run.
GRACE_SECONDS = 3.0
_ANSWER_SECONDS = 30


@contextmanager
def cancelled_on_interrupt(*, on_slurm: bool) -> Iterator[None]:
    """Cancel the jobs that are submitted inside the block if it is interrupted, and note what became of them."""
    from submitit import AutoExecutor

    # Hydra's launcher shows nobody its jobs. Their files would not do, since another sweep may share the folder.
    submit, jobs, submitting = AutoExecutor.map_array, list[Any](), False

    def recording(*arguments: Any) -> Any:
        nonlocal submitting
        submitting = True
        jobs[:] = submit(*arguments)  # a batch is submitted only when the one before it has ended
        submitting = False
        return list(jobs)

    AutoExecutor.map_array = recording  # type: ignore[method-assign, assignment]
    try:
        yield
    except KeyboardInterrupt as stop:
        if not on_slurm:
            for job in jobs:
                job.cancel()
        elif submitting:
            stop.add_note("SLURM may have taken the jobs already: look with squeue, and end them with scancel")
        elif jobs:
            stop.add_note(_stop_on_slurm(jobs[0].job_id.partition("_")[0], leave=isinstance(stop, Terminated)))
        raise
    finally:
        AutoExecutor.map_array = submit  # type: ignore[method-assign]


def _stop_on_slurm(array: str, *, leave: bool) -> str:
    """Cancel a job array, and return what to tell the user.

    SIGTERM leaves it running, since that is how a login node ends long processes, which must not cost the sweep.
    """
    running = f"SLURM job {array} runs on, and `scancel {array}` ends it"
    if leave:
        return running
    try:
        # submitit ignores the SIGTERM of a plain scancel, so a job would compute until SLURM kills it.
        _scancel("--state=PENDING", array)
        _scancel("--state=RUNNING", "--signal=INT", array)
        time.sleep(GRACE_SECONDS)
        if _scancel(array):
            return f"SLURM job {array} is cancelled"
    except (OSError, subprocess.TimeoutExpired, KeyboardInterrupt):
        pass
    return f"cancelling failed, so {running}"


def _scancel(*arguments: str) -> bool:
    done = subprocess.run(["scancel", *arguments], capture_output=True, timeout=_ANSWER_SECONDS)
    return done.returncode == 0
