"""Hold Ctrl-C back while a search is between two whole states, so that what it has paid for can always be kept."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from types import FrameType
from typing import Any

STOP_REQUEST: int | None = getattr(signal, "SIGVTALRM", None)
"""The signal by which a job asks its workers to save their work. Nothing else sends it, and Windows lacks it."""


class Interrupts:
    """Within `watching`, a signal that arrives inside `with interrupts:` takes effect at the end of that block.

    The same signal a second time takes effect at once, so that a component which hangs can still be stopped.
    """

    def __init__(self) -> None:
        self._holding = False
        self._held: tuple[int, Callable[[], Any]] | None = None

    @contextmanager
    def watching(self) -> Iterator[None]:
        """Stand in front of the present handlers. Only the main thread has any."""
        is_main = threading.current_thread() is threading.main_thread()
        numbers = filter(None, (signal.SIGINT, signal.SIGTERM, STOP_REQUEST)) if is_main else ()
        handlers = {number: handler for number in numbers if callable(handler := signal.getsignal(number))}
        try:
            for number, handler in handlers.items():
                signal.signal(number, partial(self._receive, handler))
            yield
        finally:
            for number, handler in handlers.items():
                signal.signal(number, handler)

    def __enter__(self) -> None:
        self._holding = True

    def __exit__(self, *_: object) -> None:
        self._holding = False
        held, self._held = self._held, None
        if held:
            held[1]()

    def _receive(self, handler: Callable[..., Any], number: int, frame: FrameType | None) -> None:
        if self._holding and not (self._held and self._held[0] == number):
            self._held = number, partial(handler, number, frame)
        else:
            self._held = None
            handler(number, frame)
