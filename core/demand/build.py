"""A day's trips between stations, from a table or else from an estimate."""

from collections.abc import Sequence
from dataclasses import replace

from ..model.feedback import Feedback, FeedbackWithoutWarnings
from ..model.problem import Demand
from ..model.records import Inputs
from ..model.settings import Settings
from ..model.stops import Station, UnusedStop
from ..reading.tables.columns import find_field
from .from_table import table_demand
from .gravity import WEIGHTS, estimated_demand
from .service import Service


def build_demand(
    inputs: Inputs,
    stations: Sequence[Station],
    unused_stops: Sequence[UnusedStop],
    settings: Settings,
    feedback: Feedback,
    service: Service | None = None,
) -> Demand:
    if inputs.demand is None:
        return estimated_demand(inputs, stations, unused_stops, settings, feedback, service)
    if inputs.trips is not None or inputs.weight or inputs.attraction:
        feedback.warn(f"The trips are those of {inputs.demand.source}. No estimate was made.")
    reach_m = settings.zone_reach_m
    return table_demand(inputs.demand, inputs, stations, unused_stops, reach_m, feedback)


def starting_demand(
    inputs: Inputs,
    stations: Sequence[Station],
    unused_stops: Sequence[UnusedStop],
    settings: Settings,
    feedback: Feedback,
) -> Demand | None:
    """What a fit to counts by stop starts from: a table, or an estimate if it has any weights."""
    if inputs.demand is not None:
        return build_demand(inputs, stations, unused_stops, settings, feedback)
    weight = inputs.weight or (inputs.zones and find_field(inputs.zones.fields, WEIGHTS))
    if not weight and not inputs.attraction:
        return None
    quiet, unfitted = FeedbackWithoutWarnings(feedback), settings.adjusted(mean_trip_km=None)
    demand = estimated_demand(inputs, stations, unused_stops, unfitted, quiet)
    fields = " and ".join(f"'{name}'" for name in (weight, inputs.attraction) if name)
    return replace(demand, description=f"An estimate from {fields}.")
