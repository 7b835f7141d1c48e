"""joblib's processes, busy or idle, would outlive `kill -9` of the sweep. These do not."""

import os
import threading
import time
from contextlib import suppress
from typing import Any

import psutil
from joblib.parallel import LokyBackend, register_parallel_backend
from tqdm import tqdm


class _TiedBackend(LokyBackend):
    def configure(self, *arguments: Any, **options: Any) -> int:
        return super().configure(*arguments, initializer=_follow, initargs=(os.getpid(),), **options)


def tie_processes_to_this_one() -> None:
    # Hydra's launcher asks for the backend by this name, and passes no initializer.
    register_parallel_backend("loky", _TiedBackend)


def _follow(parent: int) -> None:
    def watch() -> None:
        with suppress(psutil.Error):
            process = psutil.Process(parent)
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.2)
        os._exit(1)

    tqdm.set_lock(threading.RLock())  # its own lock is a semaphore, which a killed process would leak
    threading.Thread(target=watch, daemon=True).start()
