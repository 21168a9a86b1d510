"""How good the networks are on the link instances."""

import csv
from pathlib import Path

from .bench import Bench, heading, row, spread
from .runs import Outcome

# The literature's average travel time (ATT) leaves out the first wait.
_FIRST_WAIT_MIN = 5
# Published fronts give ATT to four decimals.
_ROUNDING = 0.00005


def _att(outcome: Outcome) -> float:
    return outcome.front[-1][1] - _FIRST_WAIT_MIN


def quickest(bench: Bench) -> None:
    """The quick end, on each engine."""
    names = bench.chosen(bench.names)
    heading(f"Objective time, {60 * bench.share:g} s", "", *names)
    for engine in bench.engines:
        found = bench.on_one_thread(names, bench.seeds, 60, objective="time", engine=engine)
        row(f"ATT, {engine}", *(spread(map(_att, runs), 3) for runs in found))
        row("Networks tried", *(spread((run.evaluations for run in runs), 0) for runs in found))


def shortest(bench: Bench) -> None:
    """The cheap end, which hardly uses an engine."""
    names = bench.chosen(bench.names)
    heading(f"Objective cost, {60 * bench.share:g} s", "", *names)
    for label, nested in ("Length", True), ("With no line repeated or within another", False):
        found = bench.on_one_thread(
            names, bench.seeds, 60, objective="cost", engine="numpy", nested_lines=nested
        )
        row(label, *(spread((run.front[0][0] for run in runs), 0) for runs in found))


def fronts(bench: Bench) -> None:
    """The share of each published front that one run matches or beats."""
    if bench.data is None:
        return
    names, engine = bench.chosen(bench.names[1:]), bench.engines[0]
    heading(f"Published fronts, one run of {300 * bench.share:g} s, {engine}", "", *names)
    found = bench.on_one_thread(names, bench.seeds[:1], 300, engine=engine)
    shares = [
        _matched(bench.data / "benchmarks" / name / "published-front.csv", runs[0])
        for name, runs in zip(names, found, strict=True)
    ]
    row("Points matched or beaten", *(f"{share:.0%}" for share in shares))


def _matched(path: Path, outcome: Outcome) -> float:
    with path.open(encoding="utf-8") as file:
        points = [(float(x["length_km"]), float(x["att_min"])) for x in csv.DictReader(file)]
    ours = [(km, minutes - _FIRST_WAIT_MIN - _ROUNDING) for km, minutes in outcome.front]
    return sum(any(a <= km and b <= att for a, b in ours) for km, att in points) / len(points)


def methods(bench: Bench) -> None:
    """The default search beside the paper's method, both searching for the whole trade-off."""
    names, engine = bench.chosen(bench.names[::2]), bench.engines[0]
    heading(f"The two methods in {20 * bench.share:g} s, {engine}", "", *names)
    for method in ("default", "paper"):
        found = bench.on_one_thread(names, bench.seeds, 20, method=method, engine=engine)
        row(f"Least ATT, {method}", *(spread(map(_att, runs), 2) for runs in found))
        row(f"Least length, {method}", *(spread((r.front[0][0] for r in x), 0) for x in found))


def long_runs(bench: Bench) -> None:
    """The quickest network after ten minutes."""
    names, engine = bench.chosen(bench.names[1:]), bench.engines[0]
    heading(f"One run of {600 * bench.share:g} s, {engine}", "", *names)
    found = bench.on_one_thread(names, bench.seeds[:1], 600, objective="time", engine=engine)
    row("ATT", *(f"{_att(runs[0]):.3f}" for runs in found))
