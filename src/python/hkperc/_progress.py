"""A line of progress on standard error."""

from __future__ import annotations

import shutil
import sys
import time
from datetime import timedelta

_FIRST_DRAWN, _FIRST_LOGGED, _LONGEST_SILENCE = 0.5, 10.0, 600.0  # seconds


def _can_redraw() -> bool:
    in_notebook = type(sys.stderr).__module__.startswith("ipykernel")
    return in_notebook or getattr(sys.stderr, "isatty", bool)()


class ProgressLine:
    """Redrawn in a terminal or a notebook. A log gets a new line at growing intervals."""

    def __init__(self) -> None:
        self._redraws = _can_redraw()
        self._start = time.monotonic()
        self._due = _FIRST_DRAWN if self._redraws else _FIRST_LOGGED
        self._width = 0

    def __enter__(self) -> ProgressLine:
        return self

    def __exit__(self, *_: object) -> None:
        self.erase()

    def show(self, state: str, seconds_left: float) -> None:
        elapsed = time.monotonic() - self._start
        if not state or elapsed < self._due:
            return
        text = f"hkperc: {state}"
        if seconds_left > 0:
            text += f", {timedelta(seconds=round(min(seconds_left, 1e13)))} left"
        if self._redraws:
            text = text[: shutil.get_terminal_size().columns - 1]
            self._write(f"\r{text.ljust(self._width)}")
            self._width = len(text)
        else:
            self._write(f"{text}\n")
            self._due = elapsed + min(elapsed, _LONGEST_SILENCE)

    def erase(self) -> None:
        if self._width:
            self._write(f"\r{' ' * self._width}\r")
        self._width = 0

    @staticmethod
    def _write(text: str) -> None:
        if sys.stderr is not None:
            print(text, end="", file=sys.stderr, flush=True)
