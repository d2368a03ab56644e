"""Runs a long call of the library, showing its events, until it ends or the user stops it.

The call gets a thread of its own. Python raises KeyboardInterrupt in the main thread's next Python
code, which would else be the callback, and ctypes discards what a callback raises.
"""

from __future__ import annotations

import inspect
import logging
import queue
import threading
import warnings
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, TypeVar

from ._library import CALLBACK, PROGRESS, WARNING, as_message
from ._progress import ProgressLine

Result = TypeVar("Result")
_LOOK_SECONDS = 0.1


def warn_caller(line: str) -> None:
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(line.replace("warning: ", "", 1), stacklevel=level)


class Listener:
    """What the call's thread and the caller's share. `callback` is for the library."""

    def __init__(self) -> None:
        self.stopping = False
        self.progress = ("", 0.0)
        self.events: queue.SimpleQueue[tuple[int, str] | None] = queue.SimpleQueue()
        self.callback: Any = CALLBACK(self._hear)

    def warn(self, line: str) -> None:
        self.events.put((WARNING, line))

    def _hear(self, _: object, kind: int, line: bytes, seconds_left: float) -> bool:
        if kind == PROGRESS:
            self.progress = (as_message(line), seconds_left)
        else:
            self.events.put((kind, as_message(line)))
        return self.stopping


def _follow(listener: Listener, quiet: bool) -> None:
    with ProgressLine() as line:
        while True:
            try:
                event = listener.events.get(timeout=_LOOK_SECONDS)
            except queue.Empty:
                if not quiet:
                    line.show(*listener.progress)
                continue
            if event is None:
                return
            line.erase()
            if event[0] == WARNING:
                warn_caller(event[1])
            else:
                logging.getLogger("hkperc").info("%s", event[1])


def run_with_events(call: Callable[[Listener], Result], quiet: bool) -> Result:
    """`call` owns its handles, so it ends in good order even if a second Ctrl-C leaves it alone."""
    listener = Listener()
    outcome: Future[Result] = Future()

    def work() -> None:
        if not outcome.set_running_or_notify_cancel():
            return
        try:
            outcome.set_result(call(listener))
        except BaseException as error:
            outcome.set_exception(error)
        listener.events.put(None)

    try:
        threading.Thread(target=work, name="hkperc", daemon=False).start()
        _follow(listener, quiet)
    except BaseException:
        listener.stopping = True
        if not outcome.cancel():
            outcome.exception()  # waits until the checkpoint is saved
        raise
    return outcome.result()
