"""Prints the benchmark tables as Markdown. docs/performance.md gives the method."""

import argparse
import os
import platform
from importlib.metadata import version
from pathlib import Path

from . import (
    defaults,
    demand,
    heuristics,
    judged,
    quality,
    saving,
    scale,
    speed,
    timetables,
    window,
    withheld,
)
from .bench import Bench

TABLES = {
    "scoring": speed.scoring,
    "timetables": timetables.scoring,
    "quickest": quality.quickest,
    "shortest": quality.shortest,
    "fronts": quality.fronts,
    "methods": quality.methods,
    "long": quality.long_runs,
    "judged": judged.judged,
    "cities": scale.cities,
    "defaults": defaults.defaults,
    "heuristics": heuristics.heuristics,
    "sizes": scale.sizes,
    "counts": demand.from_counts,
    "estimate": demand.gain_left,
    "withheld": withheld.running_times,
    "saving": saving.saving,
    "window": window.window,
}


def main() -> None:
    data = Path(os.environ["DATA"]) if os.environ.get("DATA") else None
    parser = argparse.ArgumentParser(prog="make bench ARGS=", description=__doc__)
    parser.add_argument("--tables", nargs="+", choices=TABLES, default=list(TABLES))
    parser.add_argument("--only", nargs="+", default=[], metavar="INSTANCE")
    parser.add_argument("--seeds", nargs="+", type=int, default=[1, 2, 3])
    parser.add_argument(
        "--share", type=float, default=1 if data else 0.05, help="scales every search time"
    )
    parser.add_argument(
        "--jobs", type=int, default=os.cpu_count(), help="one-thread searches to run side by side"
    )
    parser.add_argument(
        "--preset", choices=("operator", "city"), default="operator", help="for cities and sizes"
    )
    parser.add_argument("--one-core", action="store_true", help="for cities")
    options = parser.parse_args()
    if data and not (data / "benchmarks").is_dir():
        parser.error(f"{data} has no folder 'benchmarks'; see docs/performance.md for its layout")
    towns = options.preset, options.one_core
    bench = Bench(data, options.seeds, options.share, options.jobs, options.only, *towns)
    libraries = ", ".join(f"{name} {version(name)}" for name in ("scipy", *bench.engines))
    print(
        f"{_processor()}, {os.cpu_count()} cores; Python {platform.python_version()}, {libraries}"
    )
    print(f"Seeds {options.seeds}; a figure with a range is the median (least to most).")
    for name in options.tables:
        TABLES[name](bench)


def _processor() -> str:
    info = Path("/proc/cpuinfo")
    rows = info.read_text().splitlines() if info.exists() else []
    names = [row.partition(":")[2].strip() for row in rows if row.startswith("model name")]
    return names[0] if names else platform.machine()


if __name__ == "__main__":
    main()
