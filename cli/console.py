"""Progress and warnings on standard error, the summary on standard output, and Ctrl-C as Cancel."""

import signal
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from ..core.commands.command_result import CommandResult
from ..core.commands.demand_result import DemandResult
from ..core.commands.running import CommandFeedback
from ..core.model.trace import TraceRow
from ..core.results.count_check import check_counts
from .interrupts import handling
from .summary import summary


class Console(CommandFeedback):
    def __init__(self) -> None:
        super().__init__()
        self._cancelled = False
        self._is_saving = False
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
        self._show(f"{share:4.0%}  networks: {self._networks:<4} Ctrl-C stops and keeps them")

    def stage_progress(self, share: float) -> None:
        self._show(f"{share:4.0%}")

    def cancelled(self) -> bool:
        return self._cancelled

    @contextmanager
    def cancellable(self) -> Iterator[None]:
        """Within the block the first Ctrl-C cancels the job, and a second ends the program."""

        def cancel() -> None:
            if self._cancelled:
                raise KeyboardInterrupt
            self._cancelled = True

        with handling(signal.SIGINT, cancel):
            yield
            self._is_saving, self._cancelled = True, False

    def terminate(self) -> None:
        """SIGTERM cancels the job but never its saving, however often it is sent."""
        self._cancelled = not self._is_saving

    def saved(self, result: CommandResult, folder: Path, files: list[Path]) -> None:
        self._show("")
        searched, changes = result.command != "evaluate", result.network_changes
        print(
            summary(result.run, result.index, searched, result.impact, changes, result.week_texts)
        )
        # The headline comes last, where it is still in sight when the run ends.
        print("", *result.headline.texts(), sep="\n")
        print(f"\nSaved in {folder}: {', '.join(file.name for file in files)}")
        if result.run.problem.has_geometry and (
            caution := result.agency.or_todays(result.run.problem).caution()
        ):
            print(f"{caution} Before publishing it, give --agency, --agency-url, --timezone.")

    def saved_demand(self, result: DemandResult, folder: Path, files: list[Path]) -> None:
        self._show("")
        verdicts = (check.verdict for check in check_counts(result.estimate.counts))
        print(result.estimate.demand.description, *verdicts, sep="\n")
        print(f"\nSaved in {folder}: {', '.join(file.name for file in files)}")

    def _show(self, status: str) -> None:
        """On a terminal, a line that the next one overwrites."""
        if status != self._status and sys.stderr.isatty():
            print(status.ljust(len(self._status)), end="\r", file=sys.stderr, flush=True)
            self._status = status

    def _say(self, message: str) -> None:
        with suppress(OSError):  # A closed pipe must not cost the results.
            print(message.ljust(len(self._status)), file=sys.stderr, flush=True)
        self._status = ""
