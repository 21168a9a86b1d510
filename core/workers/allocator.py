"""Has glibc reuse freed arrays. Else it hands them back, and page faults slow the search."""

import numpy as np

WORKERS_ALLOCATOR = {
    "MALLOC_MMAP_THRESHOLD_": str(32 << 20),
    "MALLOC_TRIM_THRESHOLD_": str(128 << 20),
}


def reuse_freed_memory() -> None:
    """For a process that has started already.

    glibc raises both thresholds to suit the largest block freed so far, if it is under 32 MB: see
    mallopt(3). This block is never touched, so it costs nothing there or on any other system.
    """
    np.empty(31 << 20, dtype=np.uint8)
