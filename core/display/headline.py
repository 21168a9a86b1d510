"""The headline of any result: what is gained, what it costs and who loses.

The dock, the command line, Processing and the report all show this one.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

from ..model.currency import Currency
from ..model.figures_in_words import duration, percent
from ..model.result import Result, within
from ..model.score import Appraisal, ServiceDay
from ..model.wording import counted, joined
from ..results.changes.network import NetworkChanges
from ..results.changes.trips import NOTICED_MIN
from ..results.comparison import Row, comparison, mean_trip, start_label
from ..results.impact import Impact
from ..results.warnings import is_remark
from .cautions import Caution, cautions, lesser_notes

# A smaller change in cost is called none.
_NOTICED_SHARE = 0.005


class Card(NamedTuple):
    """One large figure with the sentences under it. `verdict` is as a comparison's row has it."""

    label: str
    figure: str
    unit: str
    sentences: Sequence[str]
    verdict: int = 0

    def worded(self, say: Callable[[str], str]) -> "Card":
        label, figure, unit = map(say, (self.label, self.figure, self.unit))
        return Card(label, figure, unit, [*map(say, self.sentences)], self.verdict)


class Headline(NamedTuple):
    """One `sentence`, three `cards` that bear it out, and the `cautions` to read beside it.

    `notes` are the run's other warnings, and `remarks` those that only say how the input was read.
    All is plain text, with tidy names and in the words of what is carried.
    """

    sentence: str
    cards: Sequence[Card]
    cautions: Sequence[Caution]
    notes: Sequence[str]
    remarks: Sequence[str]

    @classmethod
    def of(
        cls,
        result: Result,
        appraisal: Appraisal,
        before: Appraisal | None,
        impact: Impact | None = None,
    ) -> "Headline":
        """Nothing is scored. An `impact` adds who can reach jobs, and how sure the gain is."""
        problem, impact = result.problem, impact or Impact()
        rows = {row.key: row for row in comparison(problem, before or appraisal, appraisal)}
        if before is None:
            sentence, cards = _alone(result, rows, impact)
        else:
            changes = NetworkChanges.of(problem, before, appraisal)
            sentence, cards = _compared(result, appraisal, rows, changes, impact)

        def say(text: str) -> str:
            return problem.tidy(problem.vocabulary(text))

        found = dict.fromkeys(cautions(result, appraisal, before, rows, impact))
        notes = lesser_notes(result, appraisal)
        return cls(
            say(sentence),
            [card.worded(say) for card in cards],
            [Caution(say(text), say(advice)) for text, advice in found],
            [say(note) for note in notes if not is_remark(note)],
            [say(note) for note in notes if is_remark(note)],
        )

    def texts(self) -> list[str]:
        """The sentence, the cards and the cautions, as lines for a console or a log."""
        cards = (f"{x.label}: {x.figure} {x.unit}. {' '.join(x.sentences)}" for x in self.cards)
        found = (f"Bear in mind: {text} {advice}" for text, advice in self.cautions)
        return [self.sentence, *(f"  {text.rstrip()}" for text in (*cards, *found))]


def _alone(result: Result, rows: Mapping[str, Row], impact: Impact) -> tuple[str, list[Card]]:
    journey, cost = _journey(mean_trip(rows), rows, impact), _cost(result, rows, "")
    costs = "has" if result.problem.settings.cost == "length" else "costs about"
    return (
        f"The average journey takes {journey.figure}, and the network {costs} {cost.figure} "
        f"{cost.unit}.",
        [journey, cost, _left_out(result, rows)],
    )


def _compared(
    result: Result,
    appraisal: Appraisal,
    rows: Mapping[str, Row],
    changes: NetworkChanges,
    impact: Impact,
) -> tuple[str, list[Card]]:
    trip, start = mean_trip(rows), start_label(result).lower()
    start = start if result.start_kind == "today" else f"with the {start}"
    if served := _newly_served(result, changes):
        gain = _place(result, served)
        gained = f"{gain.figure} {gain.unit}"
    else:
        gain = _gain(trip, start, changes, impact)
        gained = "The average journey takes as long as before"
        if trip.verdict:
            gained = f"The average journey gets {duration(abs(trip.change))} {gain.unit}"
    price = _price(result, rows, appraisal.days)
    if buses := round(rows["vehicles"].change):
        price += f" with {counted(abs(buses), 'more bus' if buses > 0 else 'fewer bus')}"
    return (
        f"{gained}, {price}, and {_gravest_loss(changes, appraisal.days)}.",
        [gain, _cost(result, rows, start), losses(changes, appraisal.days)],
    )


def _price(result: Result, rows: Mapping[str, Row], days: Sequence[ServiceDay]) -> str:
    """The year's change in cost, after the day's if they are far apart or a saving was asked for.

    Budgets and the cards of steps are in the day's cost.
    """
    day, year = rows["cost"], rows.get("annual_cost") or rows["cost"]
    daily, yearly = (_more_or_less(row) or "much the same" for row in (day, year))
    is_saving = not within(result.start.cost, result.max_cost)
    if daily != yearly and (is_saving or abs(_share(day) - _share(year)) > _NOTICED_SHARE):
        name = days[0].name.replace("Weekday", "weekday")
        return f"the network costs {daily} on a {name} ({yearly} over the year)"
    return f"the network costs {yearly}" if _more_or_less(year) else "the cost is much the same"


def _newly_served(result: Result, changes: NetworkChanges) -> list[int]:
    """Those of the stations that the planner asked to serve which have gained a bus."""
    gained = {stop.place for stop in changes.stops_that("gained")}
    return [x for x in result.to_serve if x in gained]


def _place(result: Result, served: Sequence[int]) -> Card:
    problem = result.problem
    sentences = [f"A bus now calls at {joined([problem.stations[x].name for x in served], 4)}."]
    trips, own = problem.demand.trips, list(served)
    if touched := round(trips[own].sum() + trips[:, own].sum() - trips[own][:, own].sum()):
        verb = "starts or ends" if touched == 1 else "start or end"
        sentences.append(f"{counted(touched, 'trip')} a day {verb} there.")
    unit = "get a bus" if served[1:] else "gets a bus"
    return Card("What is gained", counted(len(served), "stop"), unit, sentences, 1)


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
        counts = changes.before.problem.counted_boardings("stop")
        if known := [counts[x.station.id] for x in lost if x.station.id in counts]:
            sentences.append(f"Boardings counted there: {sum(known):,.0f} a day.")
    more = _lost_on_other_days(changes, days)
    if more and lost:
        stops = counted(more, "more stop")
        sentences.append(f"On other days of the week, buses no longer call at {stops}.")
    if riders := _counted_where_routes_leave(changes):
        boardings = counted(riders, "counted boarding")
        sentences.append(f"Stops that lose a route but keep another have {boardings} a day.")
    if trips and trips.losing_share and not (lost or more):
        unit = f"of trips lose over {NOTICED_MIN} minutes"
        figure = percent(trips.losing_share).capitalize()
        return Card("Who loses", figure, unit, ["No stop loses its bus.", *sentences])
    if trips:
        who = f"{percent(trips.losing_share).capitalize()} of trips lose"
        sentences.append(
            f"{who if trips.losing_share else 'No trip loses'} over {NOTICED_MIN} minutes."
        )
    count = len(lost) or more
    unit = "lose their bus" if count > 1 else "loses its bus"
    if more:
        main = f"{days[0].name}s".replace("Weekday", "weekday")
        unit += f" on {main}" if lost else f" on some days, though not on {main}"
    figure = counted(count, "stop") if count else "No stop"
    return Card("Who loses", figure, unit, sentences, -bool(count))


def _counted_where_routes_leave(changes: NetworkChanges) -> int:
    counts, side = changes.before.problem.counted_boardings("stop"), changes.before
    left = {
        place
        for item in changes.routes
        if counts and item.before
        for place in item.before.places - (item.after.places if item.after else set())
    }
    left -= {stop.place for stop in changes.stops_that("lost")}
    return round(sum(counts.get(side.problem.stations[side.station_at[x]].id, 0) for x in left))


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
        counted(trip.after, "minute"),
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
    change, currency = _more_or_less(cost), result.problem.currency
    unit = "a year" if cost.key == "annual_cost" else "a day"
    if result.problem.settings.cost == "length":
        currency, unit = Currency(), cost.unit
    if change:
        amount = currency.about(abs(cost.change), 2)
        sentences.append(f"That is {change} than {start}, a difference of {amount}.")
    elif start:
        sentences.append(f"That is much the same as {start}.")
    needs = f"It needs {counted(fleet.after, 'bus')}"
    if start:
        needs += f", against {fleet.before:,.0f}" if fleet.change else ", as before"
    verdict = cost.verdict if change else 0
    figure = currency.about(cost.after)
    return Card("What it costs", figure, unit, [*sentences, f"{needs}."], verdict)


def _share(cost: Row) -> float:
    return cost.change / (cost.before or 1)


def _more_or_less(cost: Row) -> str:
    """Such as "2% more", or blank for much the same."""
    share = _share(cost)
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
