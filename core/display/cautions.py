"""What a reader must know of a result: the cautions that would change a decision, and the rest."""

import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from ..demand.gravity import FROM_THE_SERVICE
from ..model.result import Result, within
from ..model.score import Appraisal
from ..model.settings import Settings
from ..model.specs import specs
from ..model.vehicle import PAPER_BUS, PRESETS, Vehicle
from ..model.wording import counted, joined
from ..results.changes.network import NetworkChanges
from ..results.comparison import Row, mean_trip, overloaded_lines
from ..results.impact import Impact
from ..results.timetable_check import check_result
from ..results.warnings import without_repeats
from ..search.limits.clear_gains import is_within_noise

_SETTING = rf"'(?:{'|'.join(specs(Settings))})'"
_SENTENCE_END = re.compile(r"(?<=\.) (?=[A-Z'])")
_ORDER = (
    "add|allow|check|choose|download|draw|enter|give|label|list|lock|lower|mark|move|name|raise"
    "|release|say|set|take|turn|use|write"
)
# A remedy is an order to the planner, perhaps after a condition, or names a setting or an option.
_REMEDY = re.compile(rf"^(?:(?:if|for) .*, )?(?:{_ORDER}) |^to |{_SETTING}| --\w", re.IGNORECASE)
# A run's warnings are stored as text, so those that bear on a decision are known by their words.
_DECISIVE = re.compile(
    r" gave way\b|may not be real|was ruled out only|^No network meets|the budget was raised"
    r"|no change was tried|has not been improved|straight lines stand for the way"
)
# Faults that the cards cover. Most networks have a few, which bear on a decision only if they grow.
_UNSERVED = re.compile(r"no route, and (?:is|are) charged|^No line serves")
# The share of the input's trips from which it matters that they were left out.
_MANY_LEFT_OUT = 0.1
_MOST_NAMED = 3


class Caution(NamedTuple):
    """`text` is for any reader, and `advice` for the planner who can run it again."""

    text: str
    advice: str = ""

    @classmethod
    def of(cls, warning: str) -> "Caution":
        """A warning's remedies follow its first sentence."""
        first, *rest = _SENTENCE_END.split(re.sub(rf" \({_SETTING}\)", "", warning))
        advice = list(filter(_REMEDY.search, rest))
        facts = " ".join([first, *(sentence for sentence in rest if sentence not in advice)])
        return cls(re.sub(_SETTING, _label, facts), " ".join(advice))


def without_advice(note: str) -> str:
    return Caution.of(note).text


def cautions(
    result: Result,
    appraisal: Appraisal,
    before: Appraisal | None,
    rows: Mapping[str, Row],
    impact: Impact,
) -> Iterator[Caution]:
    """The gravest first."""
    yield from _broken_limits(result, appraisal, before)
    yield from map(Caution.of, filter(_DECISIVE.search, result.warnings))
    if before:
        yield from _stranded(NetworkChanges.of(result.problem, before, appraisal))
        yield from _unsure_gain(result, appraisal, before, rows, impact)
    if result.cancelled:
        yield Caution("The search was cancelled early, so better networks are likely to exist.")
    yield from _weak_inputs(result)


def lesser_notes(result: Result, appraisal: Appraisal) -> list[str]:
    """The run's other warnings, with their remedies."""
    of_days = (note for day in appraisal.days for note in day.notes)
    others = (note for note in result.warnings if not _DECISIVE.search(note))
    faults = appraisal.score.faults
    notes = without_repeats([*faults, *of_days, *others])
    return [note for note in notes if note not in faults or _UNSERVED.search(note)]


def penalty_caution(rows: Mapping[str, Row]) -> Iterator[str]:
    """A warning where the mean trip changes mostly through the charge for trips with no route."""
    trip, penalty = rows.get("trip_min") or rows["combined_trip_min"], rows["unserved_min"]
    if trip.verdict and penalty.change / trip.change > 0.5:
        yield (
            "Most of the change in the average journey comes from trips that have no route in one "
            "of the two networks, and not from quicker or slower buses "
            f"({penalty.change:+.1f} min, against {trip.change:+.1f} min in all)."
        )


def _label(setting: re.Match[str]) -> str:
    return f"“{specs(Settings)[setting[0][1:-1]].label}”"


def _broken_limits(
    result: Result, appraisal: Appraisal, before: Appraisal | None
) -> Iterator[Caution]:
    problem, score = result.problem, appraisal.score
    yield from (Caution.of(fault) for fault in score.faults if not _UNSERVED.search(fault))
    if before and (more := round(score.unserved_trips - before.score.unserved_trips)) > 0:
        have = "has" if more == 1 else "have"
        yield Caution(f"{counted(more, 'more trip')} a day {have} no route than before.")
    # A way to serve a place may cost more than today, unless the planner has set a budget.
    has_budget = problem.settings.max_cost or problem.settings.budget_percent or not result.to_serve
    if result.max_cost and has_budget and not within(score.cost, result.max_cost):
        budget = problem.cost_text(result.max_cost)
        yield Caution(f"This network costs more than the budget of {budget}.")
    if not within(score.passenger_hours, problem.settings.max_passenger_hours):
        yield Caution("This network takes more passenger time than the ceiling allows.")
    known = overloaded_lines(before.score if before else result.start)
    if full := [name for name in overloaded_lines(score) if name not in known]:
        yield Caution(f"Too few places at the peak on: {joined(full, _MOST_NAMED)}.")


def _stranded(changes: NetworkChanges) -> Iterator[Caution]:
    if far := [stop.station.name for stop in changes.stops_that("lost") if not stop.is_walk]:
        stops = f"{counted(len(far), 'stop')} {'are' if far[1:] else 'is'}"
        yield Caution(f"{stops} left with no bus within a walk: {joined(far, _MOST_NAMED)}.")


def _unsure_gain(
    result: Result, appraisal: Appraisal, before: Appraisal, rows: Mapping[str, Row], impact: Impact
) -> Iterator[Caution]:
    if result.to_serve:
        return  # Its purpose is to give trips a route, and not to save time.
    yield from map(Caution, penalty_caution(rows))
    gain, was, now = impact.gain_range, before.pair_seconds, appraisal.pair_seconds
    if mean_trip(rows).verdict <= 0:
        return
    if gain and gain.includes_no_gain:
        yield Caution("The gain is not sure: it is lost under some plausible assumptions.")
    elif is_within_noise(result.problem, was, now):
        yield Caution("The gain is within the error of the estimated demand, and may not be real.")


def _weak_inputs(result: Result) -> Iterator[Caution]:
    problem, settings = result.problem, result.problem.settings
    if (check := check_result(result)) and not check.fits:
        yield Caution(check.verdict)
    lost = problem.demand.lost_trips
    if lost > _MANY_LEFT_OUT * (lost + problem.trips):
        yield Caution(f"{lost / (lost + problem.trips):.0%} of the trips given are left out.")
    if FROM_THE_SERVICE in problem.demand.description:
        yield Caution(
            "Demand is guessed from today's buses, which favours today's routes.",
            "Give counts of boardings, or zones with residents and jobs.",
        )
    elif problem.demand.estimated:
        yield Caution(
            "Demand is estimated, so passenger figures are a rough guide.",
            "Give a table of trips." if problem.counts else "Give counts or a table of trips.",
        )
    if settings.cost != "fleet":
        return
    if any(map(_has_a_preset_price, settings.vehicles)):
        yield Caution(
            "The prices are placeholders, so the costs serve only to compare networks.",
            "Enter your own for each vehicle.",
        )
    elif settings.energy_price == Settings().energy_price:
        yield Caution("The energy price is a placeholder.", "Enter your own.")


def _has_a_preset_price(vehicle: Vehicle) -> bool:
    return any(
        0 < getattr(vehicle, price) == getattr(preset, price)
        for preset in (*PRESETS, PAPER_BUS)
        for price in ("daily_cost", "hourly_cost", "backup_daily_cost")
    )
