"""Progress and warnings on standard error, and Ctrl-C as Cancel."""

import signal
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

from ..core.model.feedback import Feedback
from ..core.model.result import TraceRow


class Console(Feedback):
    def __init__(self) -> None:
        super().__init__()
        self._cancelled = False
        self._networks = 0
        self._status = ""

    def warn(self, message: str) -> None:
        if message not in self.warnings:
            self._say(f"Warning: {message}")
        super().warn(message)

    def stage(self, name: str) -> None:
        self._say(f"{name}...")

    def front(self, points: Sequence[tuple[float, float]], trace: Sequence[TraceRow]) -> None:
        self._networks = len(points)

    def progress(self, share: float) -> None:
        status = f"{share:4.0%}  networks: {self._networks:<4} Ctrl-C stops and keeps them"
        if status != self._status and sys.stderr.isatty():
            self._status = status
            print(status, end="\r", file=sys.stderr, flush=True)

    def cancelled(self) -> bool:
        return self._cancelled

    @contextmanager
    def cancel_on_interrupt(self) -> Iterator[None]:
        """Within the block the first Ctrl-C cancels the job, and a second ends the program."""

        def cancel(*_: Any) -> None:
            if self._cancelled:
                raise KeyboardInterrupt
            self._cancelled = True

        before = signal.signal(signal.SIGINT, cancel)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, before)
            self._cancelled = False

    def _say(self, message: str) -> None:
        with suppress(OSError):  # A closed pipe must not cost the results.
            print(message.ljust(len(self._status)), file=sys.stderr, flush=True)
        self._status = ""
