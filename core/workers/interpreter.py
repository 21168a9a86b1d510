"""Finds the Python to start a worker with. On Windows and macOS, QGIS gives its own program."""

import os
import re
import sys
from pathlib import Path
from typing import NamedTuple

from .allocator import WORKERS_ALLOCATOR

_PYTHON = re.compile(r"python[\d.]*[wt]?(\.exe)?", re.IGNORECASE)
# Each process has a core to itself, so a library's own threads would only fight the others.
_THREAD_LIMITS = (
    *("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"),
    *("VECLIB_MAXIMUM_THREADS", "NUMBA_NUM_THREADS"),
)


class Interpreter(NamedTuple):
    """A program, and the PYTHONHOME that it needs if it cannot find its own library."""

    program: Path
    home: str | None = None

    def environment(self) -> dict[str, str]:
        home = {"PYTHONHOME": self.home} if self.home else {}
        return {**WORKERS_ALLOCATOR, **os.environ, **dict.fromkeys(_THREAD_LIMITS, "1"), **home}


def find_interpreters(executable: str | None, prefix: str) -> list[Interpreter]:
    """Those worth trying, the likeliest first, given `sys.executable` and `sys.base_prefix`.

    None is ever QGIS itself, which would open a second window.
    """
    own = Path(executable or "")
    if _PYTHON.fullmatch(own.name) and own.is_file():
        return [Interpreter(own)]
    # The prefix is apps/Python312 in OSGeo4W, and the environment in conda. QGIS's own folder has
    # python3.exe in OSGeo4W; on macOS it has bin/python3 in QGIS 3, and python3.12 in QGIS 4.
    folders = [Path(prefix), Path(prefix, "bin")]
    folders += [own.parent, own.parent / "bin"] if own.is_absolute() else []
    names = ["python{}.{}".format(*sys.version_info), "python3", "python"]
    names = [f"{name}.exe" for name in names] + names
    found = dict.fromkeys(folder / name for folder in folders for name in names)
    return [Interpreter(program, prefix) for program in found if program.is_file()]
