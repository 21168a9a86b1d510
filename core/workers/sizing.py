"""How many workers a job should have, by the cores, the memory and the size of the job."""

import ctypes
import os
import sys
from concurrent.futures import Executor
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..model.feedback import Feedback
from ..model.problem import Problem
from .allocator import reuse_freed_memory
from .pool import Workers

# A search of this length repays the start of its processes, in a town of any size.
_LONG_SECONDS = 10.0
# Below both of these, a job that is not such a search stays in one process.
_LARGE_STATIONS, _MANY_EVALUATIONS = 200, 100_000
# What one process may come to hold: its libraries, then the demand and the router's shortest paths.
_BYTES_A_PROCESS, _BYTES_A_PAIR = 250e6, 55
_SHARE_OF_MEMORY = 0.5
_USUAL_MEMORY = 8 << 30


def workers_for(
    problem: Problem, feedback: Feedback, executor: Executor | None = None, searches: bool = True
) -> Workers:
    """The workers of one job, to be used in a `with`."""
    reuse_freed_memory()
    settings, stations = problem.settings, len(problem.stations)
    if executor is not None:
        count = min(_width(executor) + 1, settings.threads or sys.maxsize)
        return Workers(max(count, 2), feedback.check, executor)
    evaluations = settings.evaluations if searches else 1
    is_long = evaluations is None and settings.seconds >= _LONG_SECONDS
    if not is_long and stations < _LARGE_STATIONS and (evaluations or 0) < _MANY_EVALUATIONS:
        return Workers(1, feedback.check)
    room = _SHARE_OF_MEMORY * memory_bytes() / (_BYTES_A_PROCESS + _BYTES_A_PAIR * stations**2)
    count = min(settings.threads or cores(), cores(), max(int(room), 1))
    return Workers(count, feedback.check, is_long=is_long)


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def memory_bytes() -> int:
    """The machine's memory, or the container's if that is less."""
    if sys.platform == "win32":
        kilobytes = ctypes.c_ulonglong()
        ctypes.windll.kernel32.GetPhysicallyInstalledSystemMemory(ctypes.byref(kilobytes))
        return kilobytes.value * 1024 or _USUAL_MEMORY
    memory = _USUAL_MEMORY
    with suppress(OSError, ValueError):
        memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
        memory = min(memory, int(Path("/sys/fs/cgroup/memory.max").read_text(encoding="ascii")))
    return memory


def _width(executor: Any) -> int:
    """How many calls an executor runs at once. They have no public way to say."""
    with suppress(Exception):  # The standard library's pools have a size, and Dask's a client.
        size = getattr(executor, "_max_workers", None)
        return int(size or sum(executor._client.nthreads().values()) or cores())
    return cores()
