"""Runs a long call of the library, showing its news, until it ends or the user stops it.

The call gets a thread of its own. Python raises KeyboardInterrupt in the main thread's next Python
code, which would else be the watcher, and ctypes discards what a callback raises.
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

from ._library import PROGRESS, WARNING, WATCHER, as_message
from ._progress import ProgressLine

Result = TypeVar("Result")
_LOOK_SECONDS = 0.1


def _warn_caller(line: str) -> None:
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(line.replace("warning: ", "", 1), stacklevel=level)


class Watch:
    """What the call's thread and the caller's share. `watcher` is for the library."""

    def __init__(self) -> None:
        self.stopping = False
        self.progress = ("", 0.0)
        self.news: queue.SimpleQueue[tuple[int, str] | None] = queue.SimpleQueue()
        self.watcher: Any = WATCHER(self._hear)

    def warn(self, line: str) -> None:
        self.news.put((WARNING, line))

    def _hear(self, _: object, kind: int, line: bytes, seconds_left: float) -> bool:
        if kind == PROGRESS:
            self.progress = (as_message(line), seconds_left)
        else:
            self.news.put((kind, as_message(line)))
        return self.stopping


def _follow(watch: Watch, quiet: bool) -> None:
    with ProgressLine() as line:
        while True:
            try:
                news = watch.news.get(timeout=_LOOK_SECONDS)
            except queue.Empty:
                if not quiet:
                    line.show(*watch.progress)
                continue
            if news is None:
                return
            line.erase()
            if news[0] == WARNING:
                _warn_caller(news[1])
            else:
                logging.getLogger("hkperc").info("%s", news[1])


def watched(call: Callable[[Watch], Result], quiet: bool) -> Result:
    """`call` owns its handles, so it ends in good order even if a second Ctrl-C leaves it alone."""
    watch = Watch()
    outcome: Future[Result] = Future()

    def work() -> None:
        if not outcome.set_running_or_notify_cancel():
            return
        try:
            outcome.set_result(call(watch))
        except BaseException as error:
            outcome.set_exception(error)
        watch.news.put(None)

    try:
        threading.Thread(target=work, name="hkperc", daemon=False).start()
        _follow(watch, quiet)
    except BaseException:
        watch.stopping = True
        if not outcome.cancel():
            outcome.exception()  # waits until the checkpoint is saved
        raise
    return outcome.result()
