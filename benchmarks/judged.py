"""Gains on today's network, by the model and by an outside judge of the exported feeds.

`JUDGE` is that judge's command. It is given the agency's feed, the day, the exported feed and
perhaps the word "even", and prints its figures as JSON.
"""

import json
import os
import shlex
import subprocess  # nosec B404
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

from .. import api
from .bench import Bench, heading, row, spread

_FOLDER = Path("build", "judged")
# Each town's day and trips. The trips are round guesses, bar Madison's.
_TOWNS = {
    "fargo": ("2025-04-22", 5000),
    "roanoke": ("2024-10-15", 5000),
    "anchorage": ("2017-09-19", 12_000),
    "madison": ("2014-10-14", 45_000),
    "las-palmas": ("2025-01-30", 120_000),
}
# Runs of this many seconds or more have only the first seed.
_LONG_S = 300
_IN_PER_CENT = ("saved", "even", "lose_5_min", "hours", "buses", "peak", "pace")


class Case(NamedTuple):
    town: str
    command: str
    seconds: int


_CASES = (
    Case("fargo", "retime", 60),
    Case("fargo", "design", 120),
    Case("roanoke", "design", 120),
    Case("anchorage", "design", 120),
    Case("madison", "design", 300),
    Case("las-palmas", "design", 300),
    Case("las-palmas", "improve", 300),
)


def judged(bench: Bench) -> None:
    """Each search has the machine to itself, and the judge comes after them all."""
    if not (bench.data and os.environ.get("JUDGE")):
        print("\nThe table 'judged' needs DATA and JUDGE.")
        return
    cities = bench.data / "cities"
    runs = {
        case: [
            _search(cities, case, seed, bench.share)
            for seed in (bench.seeds[:1] if case.seconds >= _LONG_S else bench.seeds)
        ]
        for case in _CASES
        if bench.chosen([case.town])
    }
    columns = "model", *_IN_PER_CENT, "more_stranded_off_hours", "clock_face"
    heading("Against today, in per cent", "", "Whole run, s", *columns)
    with ThreadPoolExecutor(bench.jobs) as pool:
        verdicts = {x: [pool.submit(_judge, cities, x, run) for run in runs[x]] for x in runs}
        for case, own in verdicts.items():
            figures = [verdict.result() for verdict in own]
            cells = (spread((100 * x[column] for x in figures), 1) for column in columns)
            seconds = spread((x["seconds"] for x in figures), 0)
            row(f"{case.town}, {case.command}, {case.seconds} s", seconds, *cells)


def _search(cities: Path, case: Case, seed: int, share: float) -> dict[str, Any]:
    (day, trips), began = _TOWNS[case.town], time.perf_counter()
    out = _FOLDER / f"{case.town}-{case.command}-{seed}"
    getattr(api, case.command)(
        gtfs=cities / case.town / "gtfs.zip",
        roads=cities / case.town / "roads.gpkg",
        day=day,
        trips=trips,
        weight="departures",
        engine="numpy",
        seed=seed,
        seconds=share * case.seconds,
        out=out,
        overwrite=True,
    )
    result = json.loads((out / "result.json").read_bytes())
    today, pick = result["start"], result["networks"][result["pick"]]
    saved = 1 - pick["passenger_hours"] / today["passenger_hours"]
    return {"feed": out / "gtfs.zip", "model": saved, "seconds": time.perf_counter() - began}


def _judge(cities: Path, case: Case, run: dict[str, Any]) -> dict[str, Any]:
    feeds = cities / case.town / "gtfs.zip", _TOWNS[case.town][0].replace("-", ""), run["feed"]
    command = [*shlex.split(os.environ["JUDGE"]), *map(str, feeds)]
    usual, even = (
        json.loads(subprocess.check_output([*command, *demand]))  # nosec B603
        for demand in ((), ("even",))
    )
    return {**run, **usual, "even": even["saved"], "clock_face": usual["clock_face"][-1]}
