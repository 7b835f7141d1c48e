"""How a process that evaluates objectives for this one starts and ends."""

import ctypes
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Container, Iterable
from contextlib import suppress
from types import FrameType

import psutil
from threadpoolctl import ThreadpoolController

from composer.jobs.errors import terminate

_PR_SET_PDEATHSIG = 1
_OMP_PAUSE_HARD = 2
_STAND_STILL_SECONDS = 10
_GRACE_SECONDS = 1


def leave_signals_to_parent() -> None:
    """Ctrl-C and a scheduler's warnings reach the whole process group, and only the parent should act on them."""
    if signal.getsignal(signal.SIGINT) != signal.SIG_IGN:
        signal.signal(signal.SIGINT, _stand_still)
    for name in ("SIGUSR1", "SIGUSR2"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), signal.SIG_IGN)
    launcher_bypasses = signal.getsignal(signal.SIGTERM) not in (signal.SIG_DFL, terminate)
    signal.signal(signal.SIGTERM, signal.SIG_IGN if launcher_bypasses else signal.SIG_DFL)


def _stand_still(_signal: int, _frame: FrameType | None) -> None:
    """Wait to be ended by the parent.

    The programs that an objective starts would inherit an ignored signal. As it is they end on Ctrl-C, and a worker
    that went on would record their points as failed.
    """
    time.sleep(_STAND_STILL_SECONDS)


def die_with(parent_id: int) -> None:
    """End this process when its parent ends, also by `kill -9`."""
    if sys.platform == "linux":  # the kernel does it, even while an objective holds the interpreter's lock
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        if os.getppid() != parent_id:
            os._exit(1)
    else:
        follow(parent_id)


def follow(parent_id: int, *, with_programs: bool = False) -> None:
    """As `die_with`, but by polling, which lets the thread that started this process end before its parent does."""

    def watch() -> None:
        with suppress(psutil.Error):
            process = psutil.Process(parent_id)
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.2)
        if with_programs:
            end_programs_of([os.getpid()])
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def end_programs_of(
    parent_ids: Iterable[int], first: Callable[[], None] = lambda: None, spared: Container[psutil.Process] = ()
) -> None:
    """End everything that these processes have started, such as simulators. `first` is called once they are known."""
    programs: list[psutil.Process] = []
    for parent_id in parent_ids:
        with suppress(psutil.Error):
            programs += psutil.Process(parent_id).children(recursive=True)
    programs = [program for program in programs if program not in spared]
    first()
    for end in (psutil.Process.terminate, psutil.Process.kill):
        for program in programs:
            with suppress(psutil.Error):
                end(program)
        deadline = time.monotonic() + _GRACE_SECONDS
        while (programs := [each for each in programs if _is_alive(each)]) and time.monotonic() < deadline:
            time.sleep(0.02)


def _is_alive(process: psutil.Process) -> bool:
    with suppress(psutil.Error):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def release_openmp_threads() -> None:
    """Before a fork, have OpenMP end its idle threads. A forked process lacks them, and would wait for ever."""
    for library in ThreadpoolController().select(user_api="openmp").lib_controllers:
        if pause := getattr(library.dynlib, "omp_pause_resource_all", None):
            pause(_OMP_PAUSE_HARD)


def forget_parents_threads() -> None:
    """After a fork, keep libraries from using the pools that they started in the parent."""
    for library in ThreadpoolController().lib_controllers:
        # OpenBLAS's own threads survive a fork, and fewer of them would round sums differently.
        if getattr(library, "threading_layer", None) != "pthreads":
            library.set_num_threads(1)
    if loky := sys.modules.get("joblib.externals.loky.reusable_executor"):
        vars(loky)["_executor"] = None


def watch_for_lost_threads(alarm: Callable[[], None]) -> None:
    """After a fork, call `alarm` if this thread waits without a time limit, and there is none that could wake it."""
    watched = threading.get_ident()

    def watch() -> None:
        before = None
        while True:
            time.sleep(0.5)
            frame = sys._current_frames()[watched]
            waits = frame.f_code is threading.Condition.wait.__code__ and frame.f_locals.get("timeout") is None
            stuck = frame if waits and threading.active_count() <= 2 else None
            if stuck is not None and stuck is before:
                return alarm()
            before = stuck

    threading.Thread(target=watch, daemon=True).start()
