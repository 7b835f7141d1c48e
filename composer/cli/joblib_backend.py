"""joblib's processes, busy or idle, would outlive `kill -9` of the sweep. These do not."""

import os
import threading
from typing import Any

from joblib.parallel import LokyBackend, register_parallel_backend
from tqdm import tqdm

from composer.jobs.processes import follow


class _TiedBackend(LokyBackend):
    def configure(self, *arguments: Any, **options: Any) -> int:
        return super().configure(*arguments, initializer=_follow, initargs=(os.getpid(),), **options)


def tie_processes_to_this_one() -> None:
    # Hydra's launcher asks for the backend by this name, and passes no initializer.
    register_parallel_backend("loky", _TiedBackend)


def _follow(parent: int) -> None:
    tqdm.set_lock(threading.RLock())  # its own lock is a semaphore, which a killed process would leak
    follow(parent)
