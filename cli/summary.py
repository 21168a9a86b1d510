"""The few lines that a run prints."""

from ..core.model.result import Result
from ..core.model.score import Score
from ..core.results.comparison import start_label


def summary(result: Result, index: int, searched: bool) -> str:
    problem = result.problem
    estimated = " (estimated)" if problem.demand.estimated else ""
    text = [f"{len(problem.stations):,} stations, {problem.trips:,.0f} trips a day{estimated}."]
    rows = [(start_label(result), result.start)]
    if searched:
        text.append(
            f"Tried {result.evaluations:,} networks in {result.seconds:.1f} s with "
            f"{result.engine}{', until stopped' if result.cancelled else ''}, and kept the best "
            f"{len(result.networks)}. The files show number {index}."
        )
        picks = {name: i for name, i in result.picks._asdict().items() if i is not None}
        if index not in picks.values():
            picks["shown"] = index
        rows += [
            (f"{i}: {name.replace('_', ' ').capitalize()}", result.networks[i])
            for name, i in sorted(picks.items(), key=lambda pick: pick[1])
        ]
    cost = "Length, km" if problem.settings.cost == "length" else "Cost a day"
    header = ["", "Lines", "Buses", cost, "Passenger hours", "Mean trip, min", "Combined, min"]
    table = [header, *([label, *_figures(score, problem.trips)] for label, score in rows)]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    text.append("")
    for label, *cells in table:
        padded = (cell.rjust(width) for cell, width in zip(cells, widths[1:], strict=True))
        text.append("  ".join([label.ljust(widths[0]), *padded]))
    text.append("\nCombined: the mean trip when people take the first bus of any line that suits.")
    return "\n".join(text)


def _figures(score: Score, trips: float) -> list[str]:
    combined = score.combined_passenger_hours
    return [
        str(len(score.lines)),
        f"{sum(sum(service.vehicles.values()) for service in score.services):,.0f}",
        f"{score.cost:,.0f}",
        f"{score.passenger_hours:,.0f}",
        f"{score.passenger_hours * 60 / trips:.2f}",
        "-" if combined is None else f"{combined * 60 / trips:.2f}",
    ]
