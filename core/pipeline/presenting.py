"""A result's figures as a table or as lines of text, for a door that has no charts."""

from ..model.result import Result
from ..results.changes.wording import routes_text, streets_text
from ..results.comparison import comparison, figures, start_label
from ..results.fields import CHECK_FIELDS, Field, ResultTable
from ..results.week import week_texts
from .appraising import NetworkDetail


def front_table(result: Result, chosen: int) -> ResultTable:
    """A row for each network of the trade-off."""
    fields = (
        Field("network", "Network", kind="integer"),
        Field("cost", "Cost", result.problem.cost_unit),
        Field("pass_hours", "Passenger time", "h/day"),
        Field("line_count", "Number of lines", kind="integer"),
        Field("vehicles", "Fleet", "buses", "integer"),
        Field("picks", "Picked as", kind="text"),
        Field("chosen", "In the output layers", "1 = yes", "integer"),
        Field("bus_hours", "Bus-hours", "h/day"),
        Field("co2_kg", "CO₂", "kg/day"),
    )
    picks = result.picks._asdict()
    records = (
        {
            "network": index,
            "cost": network.cost,
            "pass_hours": network.passenger_hours,
            "line_count": len(network.lines),
            "vehicles": network.fleet,
            "picks": ", ".join(name for name, picked in picks.items() if picked == index),
            "chosen": index == chosen,
            "bus_hours": sum(service.bus_hours for service in network.services),
            "co2_kg": sum(service.co2_kg for service in network.services),
        }
        for index, network in enumerate(result.networks)
    )
    return ResultTable.of("front", fields, records).worded(result.problem.vocabulary)


def empty_check_table() -> ResultTable:
    """The fields of the check against the timetable, for a run that has none."""
    return ResultTable("timetable_check", CHECK_FIELDS, ())


def figure_texts(detail: NetworkDetail, noun: str) -> list[str]:
    """A network's figures, after those of the one that it would replace. `noun` says what it is."""
    result, appraisal, before = detail.result, detail.appraisal, detail.before
    if before is None:
        own = (f"{x.label}: {x.text} {x.unit}" for x in figures(result.problem, appraisal))
        return [*own, *detail.headline().texts()]
    texts = [f"{start_label(result)}, then the {noun}:"]
    for row in comparison(result.problem, before, appraisal):
        old, new, _ = row.texts()
        texts.append(f"{row.label}: {old} \N{RIGHTWARDS ARROW} {new} {row.unit}")
    if changes := detail.changes:
        texts += filter(None, (routes_text(changes), streets_text(changes)))
    return [*texts, *week_texts(appraisal, before), *detail.headline().texts()]
