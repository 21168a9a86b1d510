"""Stops runs at random moments, and looks for crashes, stray processes and damaged files.

Half the runs are the dock's, in real QGIS (see `interrupt_dock`). The others are the command
line's, over the results of an earlier run. Every second one is a long search with worker processes,
if there is a core for them. The seed fixes the draws, but not the machine's pace.
"""

import argparse
import os
import signal
import subprocess  # nosec B404
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from itertools import pairwise
from pathlib import Path
from random import Random

from ..core.workers.sizing import cores
from ..core.writing.result_files import FILES
from .file_damage import damaged_files
from .live_processes import children_of, members_of

_PACKAGE = __package__.rpartition(".")[0]
_SIGNALS = {
    "Ctrl-C": [signal.SIGINT],
    "two Ctrl-Cs": [signal.SIGINT, signal.SIGINT],
    "terminate": [signal.SIGTERM],
    "kill": [signal.SIGKILL],
}
_PATIENCE_S = 120
# A long search is stopped within this time, which takes in the start of its workers.
_SEARCH_S = 3.0
# The workers of a program that is killed have this long to notice.
_GRACE_S = 5.0


def interrupt_command_line(folder: Path, runs: int, draw: Random) -> int:
    """Returns the number of runs that went wrong."""
    stages, failures = _time_stages(folder), 0
    writing = next(stage for stage in stages if stage[0].startswith("Writing"))
    for number in range(runs):
        stage, seconds = writing if draw.random() < 0.5 else draw.choice(stages)
        has_workers = number % 2 == 1 and cores() > 1
        stage, seconds = ("Searching...", _SEARCH_S) if has_workers else (stage, seconds)
        delay, way = draw.uniform(0, seconds), draw.choice(list(_SIGNALS))
        before, staged = _identities(folder), set(folder.glob(".*"))
        process = _start_demo(folder, seed=number + 2, is_long=has_workers)
        while stage and process.stderr and process.stderr.readline() not in (f"{stage}\n", ""):
            pass
        if has_workers and not _comes_true(partial(children_of, process.pid), _PATIENCE_S):
            failures += _report(["no worker started"])
        time.sleep(delay)
        for sent in _SIGNALS[way]:
            # A terminal sends Ctrl-C to the workers too. Other signals reach only their parent.
            (os.killpg if sent == signal.SIGINT else os.kill)(process.pid, sent)
            time.sleep(0.05)
        said, faults = _finish(process)
        if process.returncode not in (0, 130, *(-sent for sent in _SIGNALS[way])):
            faults.append(f"exit code {process.returncode}")
        after = _identities(folder)
        replaced = {name for name, now in after.items() if now != before.get(name)}
        # A search that is stopped early picks today's network, which has no table of changes.
        expected = set(FILES) - ({"changes.csv", "consultation.html", "blocks.csv"} - set(after))
        if replaced and (replaced != expected or "Nothing was written" in said):
            faults.append(f"replaced {sorted(replaced)}, and said {said!r}")
        faults += damaged_files(folder / name for name in sorted(expected))
        outcome = "new files" if replaced else "old files"
        if set(folder.glob(".*")) - staged:
            # A program that is killed cannot tidy up, but one that is interrupted must.
            outcome += " and a hidden staging folder"
            faults += ["it did not tidy up"] if way != "kill" else []
        outcome += ", with workers" if has_workers else ""
        print(f"command line: {way} {delay:.2f} s into '{stage or 'Starting'}': {outcome}")
        failures += _report(faults)
    return failures


def interrupt_dock(folder: Path, runs: int, seed: int) -> int:
    """All the runs share one QGIS, which ends at the first that goes wrong."""
    process = _start(f"{_PACKAGE}.scripts.interrupt_dock", folder, runs, seed, stdout=None)
    said, faults = _finish(process, _PATIENCE_S * runs)
    if process.returncode:
        faults.append(f"QGIS ended with code {process.returncode}: {said}")
    return _report(faults)


def _time_stages(folder: Path) -> list[tuple[str, float]]:
    """Run once to the end, and note the line that begins each stage and how long that lasts."""
    process, marks = _start_demo(folder, seed=1), [("", time.monotonic())]
    for line in process.stderr or ():
        if line.endswith("...\n"):
            marks.append((line[:-1], time.monotonic()))
    marks.append(("", time.monotonic()))
    if process.wait():
        sys.exit("The demo fails even when it is left alone.")
    return [(stage, end - start) for (stage, start), (_, end) in pairwise(marks)]


def _start_demo(folder: Path, seed: int, is_long: bool = False) -> "subprocess.Popen[str]":
    effort = ("--seconds", 3600) if is_long else ("--evaluations", 10)
    search = (*effort, "--engine", "numpy", "--seed", seed)
    return _start(_PACKAGE, "demo", "--out", folder, "--overwrite", *search)


def _start(
    module: str, *arguments: object, stdout: int | None = subprocess.DEVNULL
) -> "subprocess.Popen[str]":
    """In a process group of its own, by which anything that it leaves running can be found."""
    command = [sys.executable, "-m", module, *map(str, arguments)]
    return subprocess.Popen(  # nosec B603
        command, stdout=stdout, stderr=subprocess.PIPE, text=True, start_new_session=True
    )


def _finish(
    process: "subprocess.Popen[str]", patience_s: float = _PATIENCE_S
) -> tuple[str, list[str]]:
    """What the process wrote to standard error, and what is wrong with how it ended."""
    try:
        said = process.communicate(timeout=patience_s)[1]
    except subprocess.TimeoutExpired:
        os.killpg(process.pid, signal.SIGKILL)
        return process.communicate()[1], ["it hung, or left a process that holds its output"]
    faults = [f"a traceback: {said}"] if "Traceback" in said else []
    if _comes_true(lambda: not members_of(process.pid), _GRACE_S if process.returncode < 0 else 0):
        return said, faults
    os.killpg(process.pid, signal.SIGKILL)
    return said, [*faults, "it left a process running"]


def _comes_true(condition: Callable[[], object], seconds: float) -> bool:
    end = time.monotonic() + seconds
    while not condition():
        if time.monotonic() >= end:
            return False
        time.sleep(0.01)
    return True


def _identities(folder: Path) -> dict[str, tuple[int, int]]:
    files = (path for path in folder.iterdir() if path.is_file())
    return {path.name: (path.stat().st_ino, path.stat().st_mtime_ns) for path in files}


def _report(faults: list[str]) -> bool:
    for fault in faults:
        print(f"  FAILED: {fault}")
    sys.stdout.flush()
    return bool(faults)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=100)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    # A shell starts a background job deaf to Ctrl-C, and its children would inherit that.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    in_dock, draw = options.runs // 2, Random(options.seed)  # nosec B311
    with tempfile.TemporaryDirectory() as folder:
        failures = interrupt_command_line(Path(folder, "command"), options.runs - in_dock, draw)
        if in_dock:
            failures += interrupt_dock(Path(folder, "dock"), in_dock, options.seed)
    print(f"{options.runs} runs, {failures} failed")
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main())
