"""Whole towns on NumPy, with a preset's default settings."""

from .bench import Bench, heading, row, spread


def cities(bench: Bench) -> None:
    """The quickest network within today's cost, both scored with combined frequencies."""
    if bench.data is None:
        return
    cores = "one core" if bench.one_core else "every core"
    title = f"Against today after {60 * bench.share:g} s on {cores}, preset {bench.preset}"
    columns = ("Time saved, %", "Of today's cost, %", "U-turns/10 km", "Networks tried")
    heading(title, "", *columns, "Whole run, s", "MB")
    names = bench.chosen(("newport", "las-palmas", "porto-alegre"))
    for name, runs in zip(names, bench.in_towns([f"{x}+feed" for x in names], 60), strict=True):
        row(
            name,
            spread((100 * (1 - run.pick[1] / run.today[1]) for run in runs), 1),
            spread((100 * run.pick[0] / run.today[0] for run in runs), 1),
            spread((run.u_turns_per_10km for run in runs), 2),
            spread((run.evaluations for run in runs), 0),
            spread((run.total_seconds for run in runs), 0),
            spread((run.peak_megabytes for run in runs), 0),
        )


def sizes(bench: Bench) -> None:
    """Time and memory from nothing, on generated towns and the real ones."""
    columns = ("Stations", "Graph, s", "First network, s", "Whole run, s", "Networks")
    title = f"From nothing, searching {60 * bench.share:g} s, preset {bench.preset}"
    heading(title, "", *columns, "Cancel, s", "MB")
    real = ("newport", "porto-alegre") if bench.data else ()
    for name in bench.chosen(("grid-200", "grid-2000", "grid-5000", *real)):
        run = bench.alone(name, 60, engine="numpy")
        seconds = (run.graph_seconds, run.first_network_seconds, run.total_seconds)
        row(
            name,
            str(run.stations),
            *(f"{taken:.1f}" for taken in seconds),
            str(len(run.front)),
            f"{run.longest_silence_seconds:.2f}",
            f"{run.peak_megabytes:.0f}",
        )
