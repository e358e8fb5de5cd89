"""How a job talks to whoever started it."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from .errors import CancelledError


class Feedback:
    """Keeps the log, and never cancels. Override the last three methods to do more."""

    def __init__(self) -> None:
        self.notes: list[str] = []
        self.warnings: list[str] = []
        self._start, self._width = 0.0, 1.0

    def info(self, text: str) -> None:
        self.notes.append(text)
        self.show_message(text, warning=False)

    def warn(self, text: str) -> None:
        self.warnings.append(text)
        self.show_message(text, warning=True)

    def poll(self, done: float) -> bool:
        """Reports the share done of the current stage. False once the user has cancelled."""
        self.show_progress(self._start + self._width * done)
        return not self.is_cancelled()

    def check(self, done: float = 0.0) -> None:
        """As `poll`, but raises once the user has cancelled."""
        if not self.poll(done):
            raise CancelledError("Cancelled.")

    @contextmanager
    def stage(self, start: float, end: float) -> Iterator[None]:
        """Progress inside the block fills this part of the current stage."""
        outer = self._start, self._width
        self._start, self._width = outer[0] + outer[1] * start, outer[1] * (end - start)
        try:
            yield
        finally:
            self._start, self._width = outer

    def show_message(self, text: str, *, warning: bool) -> None:
        """Called for each line of the log."""

    def show_progress(self, done: float) -> None:
        """Called with the share done of the whole job, 0 to 1."""

    def is_cancelled(self) -> bool:
        return False


class Aside(Feedback):
    """Passes on progress and cancelling, but keeps the log to itself."""

    def __init__(self, outer: Feedback) -> None:
        super().__init__()
        self._outer = outer

    def show_progress(self, done: float) -> None:
        self._outer.poll(done)

    def is_cancelled(self) -> bool:
        return self._outer.is_cancelled()
