"""What a reader must know before quoting a figure, less what only the planner can act on."""

import re
from collections.abc import Iterator, Mapping

from ...model.result import Result, within
from ...model.score import Score
from ...model.settings import Settings
from ...model.specs import specs
from ...model.vehicle import PAPER_BUS, PRESETS, Vehicle
from ...results.comparison import Row
from ...results.impact import Impact

_SETTING = rf"'(?:{'|'.join(specs(Settings))})'"
_SENTENCE_END = re.compile(r"(?<=\.) (?=[A-Z'])")
_ORDER = (
    "add|allow|check|choose|download|draw|enter|give|label|list|lock|lower|move|name|raise|say|set"
    "|take|use|write"
)
# A remedy is an order to the planner, perhaps after a condition, or names a setting or an option.
_REMEDY = re.compile(rf"^(?:(?:if|for) .*, )?(?:{_ORDER}) |^to |{_SETTING}| --\w", re.IGNORECASE)


def without_advice(note: str) -> str:
    """A warning's facts. Its remedies follow its first sentence, and are left out."""
    first, *rest = _SENTENCE_END.split(re.sub(rf" \({_SETTING}\)", "", note))
    return " ".join([first, *(sentence for sentence in rest if not _REMEDY.search(sentence))])


def cautions(
    result: Result, score: Score, rows: Mapping[str, Row], impact: Impact
) -> Iterator[str]:
    """The gravest first."""
    problem, settings, gain = result.problem, result.problem.settings, impact.gain_range
    yield from map(without_advice, score.faults)
    if not within(score.cost, result.max_cost):
        yield f"This network costs more than the budget of {result.max_cost:,.0f}."
    if not within(score.passenger_hours, settings.max_passenger_hours):
        yield "This network takes more passenger time than the ceiling allows."
    yield from penalty_caution(rows)
    if gain and gain.includes_no_gain and gain.cases.modelled.gain_percent > 0:
        yield "The gain is not sure: it is lost under some plausible assumptions."
    if problem.demand.estimated:
        yield "Demand is estimated, not counted, so passenger figures are a rough guide."
    if settings.cost == "fleet":
        if any(map(_has_a_preset_price, settings.vehicles)):
            yield (
                "The prices are placeholders in no particular currency, so the costs serve only "
                "to compare networks."
            )
        if settings.energy_price == Settings().energy_price:
            yield "The energy price is a placeholder."
    if result.cancelled:
        yield "The search was cancelled early, so better networks are likely to exist."
    yield "These figures come from a model, and the routes must be checked on the ground."


def penalty_caution(rows: Mapping[str, Row]) -> Iterator[str]:
    """A warning where the mean trip changes mostly through the charge for trips with no route."""
    trip, penalty = rows.get("trip_min") or rows["combined_trip_min"], rows["unserved_min"]
    if trip.verdict and penalty.change / trip.change > 0.5:
        yield (
            "Most of the change in the average journey comes from trips that have no route in one "
            "of the two networks, and not from quicker or slower buses "
            f"({penalty.change:+.1f} min, against {trip.change:+.1f} min in all)."
        )


def _has_a_preset_price(vehicle: Vehicle) -> bool:
    return any(
        0 < getattr(vehicle, price) == getattr(preset, price)
        for preset in (*PRESETS, PAPER_BUS)
        for price in ("daily_cost", "hourly_cost", "backup_daily_cost")
    )
