"""The report's first page: what is gained, what it costs and who loses."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from ...model.result import Result
from ...model.score import Appraisal, ServiceDay
from ...model.wording import counted
from ...results.changes.counted_riders import counted_boardings
from ...results.changes.network import NetworkChanges
from ...results.changes.trips import NOTICED_MIN
from ...results.comparison import Row, start_label
from ...results.impact import Impact
from ..figures_in_words import duration, percent, rounded
from .main_figures import mean_trip

# A smaller change in cost is called none.
_NOTICED_SHARE = 0.005


class Card(NamedTuple):
    """One large figure with the sentences under it. `verdict` is as a comparison's row has it."""

    label: str
    figure: str
    unit: str
    sentences: Sequence[str]
    verdict: int = 0


class Summary(NamedTuple):
    headline: str
    cards: Sequence[Card]

    @classmethod
    def of(
        cls,
        result: Result,
        appraisal: Appraisal,
        rows: Mapping[str, Row],
        changes: NetworkChanges | None,
        impact: Impact,
    ) -> "Summary":
        """With nothing to compare, there are no `changes`, and the `rows` have one side twice."""
        trip = mean_trip(rows)
        if changes is None:
            cost = _cost(result, rows, "")
            cards = [_journey(trip, rows, impact), cost, _left_out(result, rows)]
            is_length = result.problem.settings.cost == "length"
            costs = "has" if is_length else "costs about"
            return cls(
                f"The average journey takes {trip.after:.0f} minutes, and the network {costs} "
                f"{cost.figure} {cost.unit}.",
                cards,
            )
        start = start_label(result).lower()
        start = start if result.start_kind == "today" else f"with the {start}"
        cards = [
            _gain(trip, start, changes, impact),
            _cost(result, rows, start),
            losses(changes, appraisal.days),
        ]
        journey = "takes as long as before"
        if trip.verdict:
            journey = f"gets {duration(abs(trip.change))} {cards[0].unit}"
        price = _more_or_less(rows.get("annual_cost") or rows["cost"])
        price = f"the network costs {price}" if price else "the cost is much the same"
        loss = _gravest_loss(changes, appraisal.days)
        return cls(f"The average journey {journey}, {price}, and {loss}.", cards)


def losses(changes: NetworkChanges, days: Sequence[ServiceDay] = ()) -> Card:
    lost, trips = changes.stops_that("lost"), changes.trips
    sentences = []
    if lost:
        far = sum(not stop.is_walk for stop in lost)
        if not lost[1:]:
            sentences.append(f"It has {'no other' if far else 'another'} within a walk.")
        elif far:
            sentences.append(
                f"{far:,} of them {'has' if far == 1 else 'have'} no other within a walk."
            )
        else:
            sentences.append("Each has another within a walk.")
        counts = counted_boardings(changes.before.problem, "stop")
        if known := [counts[x.station.id] for x in lost if x.station.id in counts]:
            sentences.append(f"Boardings counted there: {sum(known):,.0f} a day.")
    if more := _lost_on_other_days(changes, days):
        stops = counted(more, "more stop" if lost else "stop")
        sentences.append(f"On other days of the week, buses no longer call at {stops}.")
    if trips:
        who = f"{percent(trips.losing_share).capitalize()} of trips lose"
        sentences.append(
            f"{who if trips.losing_share else 'No trip loses'} over {NOTICED_MIN} minutes."
        )
    figure = counted(len(lost), "stop") if lost else "No stop"
    unit = "lose their bus" if lost[1:] else "loses its bus"
    unit += f" on {days[0].name}s".replace("Weekday", "weekday") if more else ""
    return Card("Who loses", figure, unit, sentences, -bool(lost))


def _lost_on_other_days(changes: NetworkChanges, days: Sequence[ServiceDay]) -> int:
    lost = {station for day in days for station in day.lost}
    return len(lost - {stop.place for stop in changes.stops_that("lost")})


def _gravest_loss(changes: NetworkChanges, days: Sequence[ServiceDay]) -> str:
    more = _lost_on_other_days(changes, days)
    if lost := len(changes.stops_that("lost")) + more:
        stops = "one stop loses its bus" if lost == 1 else f"{lost:,} stops lose their bus"
        return stops + " on at least one day of the week" * bool(more)
    if changes.trips and changes.trips.losing_share:
        return f"{percent(changes.trips.losing_share)} of trips lose over {NOTICED_MIN} minutes"
    return "no stop loses its bus"


def _journey(trip: Row, rows: Mapping[str, Row], impact: Impact) -> Card:
    direct = f"{rows['direct_percent'].after:.0f}% of trips are made on one bus."
    unit = "for the average journey"
    return Card(
        "For passengers",
        f"{trip.after:.0f} minutes",
        unit,
        ["That includes waiting.", direct, *_access(impact)],
    )


def _gain(trip: Row, start: str, changes: NetworkChanges, impact: Impact) -> Card:
    takes = f"The average journey, waiting included, takes {trip.after:.1f} minutes"
    figure, unit, sentences = "No change", "in journey time", [f"{takes}, the same as {start}."]
    if trip.verdict:
        figure = percent(abs(trip.change) / trip.before)
        unit = "quicker" if trip.change < 0 else "slower"
        sentences = [f"{takes}, against {trip.before:.1f} {start}."]
    if changes.trips and changes.trips.gaining_share:
        share = percent(changes.trips.gaining_share).capitalize()
        sentences.append(f"{share} of trips gain over {NOTICED_MIN} minutes.")
    label = "What is gained" if trip.verdict > 0 else "For passengers"
    return Card(label, figure, unit, [*sentences, *_access(impact)], trip.verdict)


def _access(impact: Impact) -> Iterator[str]:
    if impact.access:
        label, figure = impact.access.headline()[1]
        share = f"{figure.after / figure.total:.0%}"
        if figure.before is not None:
            was = f"{figure.before / figure.total:.0%}"
            share += ", as before" if was == share else f", against {was} before"
        yield f"{label}: {share}."


def _cost(result: Result, rows: Mapping[str, Row], start: str) -> Card:
    """`start` names the network compared with, if there is one."""
    cost, fleet, sentences = rows.get("annual_cost") or rows["cost"], rows["vehicles"], []
    change = _more_or_less(cost)
    if change:
        amount = rounded(abs(cost.change), 2)
        sentences.append(f"That is {change} than {start}, a difference of {amount}.")
    elif start:
        sentences.append(f"That is much the same as {start}.")
    needs = f"It needs {fleet.after:,.0f} {'bus' if fleet.after == 1 else 'buses'}"
    if start:
        needs += f", against {fleet.before:,.0f}" if fleet.change else ", as before"
    unit = cost.unit.replace("money/", "a ")
    verdict = cost.verdict if change else 0
    return Card("What it costs", rounded(cost.after), unit, [*sentences, f"{needs}."], verdict)


def _more_or_less(cost: Row) -> str:
    """Such as "2% more", or blank for much the same."""
    share = cost.change / (cost.before or 1)
    if abs(share) <= _NOTICED_SHARE:
        return ""
    return f"{percent(abs(share))} {'more' if share > 0 else 'less'}"


def _left_out(result: Result, rows: Mapping[str, Row]) -> Card:
    stops = rows["unserved_stations"].after
    trips = "Every trip has a route."
    if unserved := rows["unserved_trips"].after:
        trips = f"{percent(unserved / result.problem.trips).capitalize()} of trips have no route."
    figure = counted(stops, "stop") if stops else "No stop"
    return Card("Who is left out", figure, "without a bus", [trips])
