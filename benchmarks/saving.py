"""Saving and opening a QGIS project with two scenarios, beside release 0.2 doing the same."""

import os
import shutil
import subprocess  # nosec B404
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from .bench import Bench, heading, row

_RELEASE_0_2 = "a85736f"
_ROOT = Path(__file__).resolve().parents[1]
_SEARCH_SECONDS = 20


def saving(bench: Bench) -> None:
    """Each side runs `saved_project` in a fresh process, in its own copy of the plugin.

    The times are processor time. All but the last are the main thread's, and so hold the window.
    """
    title = f"A project of {'Madison' if bench.data else 'the sample town'} with two scenarios"
    columns = "Saving, s", "MB", "Reading, s", "Longest hold after that, s", "Until drawn, s"
    heading(title, "", *columns)
    arguments = [str(_SEARCH_SECONDS * bench.share), *([str(bench.data)] if bench.data else [])]
    with TemporaryDirectory() as folder:
        archive, release = Path(folder, "release.zip"), Path(folder, "transit_designer")
        command = ["git", "archive", f"--output={archive}", _RELEASE_0_2]
        subprocess.run(command, cwd=_ROOT, check=True)  # nosec B603
        shutil.unpack_archive(archive, release)
        for name in ("saved_project.py", "instances.py"):
            shutil.copy(_ROOT / "benchmarks" / name, release / "benchmarks")
        row("Release 0.2", *_figures(arguments, {"PYTHONPATH": folder}, folder))
    row("This checkout", *_figures(arguments, {}))


def _figures(
    arguments: list[str], variables: dict[str, str], folder: str | None = None
) -> list[str]:
    command = [sys.executable, "-m", "transit_designer.benchmarks.saved_project", *arguments]
    environment = {**os.environ, **variables, "QT_QPA_PLATFORM": "offscreen"}
    printed = subprocess.check_output(command, cwd=folder, env=environment)  # nosec B603
    return printed.decode().split()
