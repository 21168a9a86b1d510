"""A demand estimate as a table of its own, which can be edited and given to a later run."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import cKDTree

from ..demand.build import build_demand
from ..demand.counts.feed_keys import FeedKeys
from ..demand.developments import with_developments
from ..demand.trip_table.vocabulary import ESTIMATED
from ..model.counts import CountSet
from ..model.feedback import Feedback
from ..model.plane import Plane
from ..model.problem import Demand, Problem
from ..model.records import Inputs, Layer
from ..model.router import Walks
from ..model.settings import Settings
from ..model.stops import Station
from ..results.fields import Field, ResultTable
from ..results.previews import desire_table
from .counting import NO_DEMAND, with_counted_demand
from .preparing import estimates_from_service, problem_with_demand, read_stations, read_town
from .routers import stops_of

_FIELDS = (
    Field("origin", "From stop id", kind="text"),
    Field("dest", "To stop id", kind="text"),
    Field("trips", "Trips", "per day", digits=2),
    Field(ESTIMATED, "Estimated", "1 = yes", "integer"),
)


@dataclass(frozen=True, eq=False)
class DemandEstimate:
    stations: tuple[Station, ...]
    demand: Demand
    crs: str
    counts: tuple[CountSet, ...] = ()

    def table(self, feedback: Feedback) -> ResultTable:
        """A row for each pair of stations with trips, which may be millions."""
        rows = []
        for index, origin in enumerate(self.stations):
            feedback.check()
            feedback.progress(0.5 * index / len(self.stations))
            trips = self.demand.trips[index]
            rows += [
                (origin.id, self.stations[to].id, trips.item(to), 1) for to in np.flatnonzero(trips)
            ]
        return ResultTable("demand", _FIELDS, tuple(rows))

    def desire_lines(self) -> ResultTable:
        return desire_table(self.stations, self.demand)


def estimate_demand(inputs: Inputs, settings: Settings, feedback: Feedback) -> DemandEstimate:
    """Between the stations that a design would have. With no streets, each stop is one."""
    if inputs.stops is not None and not (inputs.roads or inputs.links or inputs.gtfs):
        if inputs.lines:
            feedback.warn("Without roads, today's network is not used. Give the roads too.")
        problem = _between_stops(inputs.stops, inputs, settings, feedback)
    elif inputs.has_counts or (inputs.gtfs and estimates_from_service(inputs)):
        town, inputs = read_town(inputs, settings, feedback)
        problem = problem_with_demand(town.with_lines(inputs, feedback), inputs, feedback)
    else:
        town, inputs = read_stations(inputs, settings, feedback)
        problem = problem_with_demand(town, inputs, feedback)
    problem = with_developments(problem, inputs, feedback)
    return DemandEstimate(problem.stations, problem.demand, problem.crs, problem.counts)


def _between_stops(layer: Layer, inputs: Inputs, settings: Settings, feedback: Feedback) -> Problem:
    """With no roads to walk along, walks go in a straight line."""
    stops, added, unused = stops_of(inputs, feedback)
    stops += added
    stations, degrees = tuple(Station((stop,)) for stop in stops), [stop.point for stop in stops]
    tree = cKDTree(Plane.around(degrees).metres(degrees))
    near = tree.sparse_distance_matrix(tree, settings.walk_m, output_type="ndarray")
    near = near[near["i"] != near["j"]]
    walks = Walks(near["i"], near["j"], near["v"])
    problem = Problem(stations, NO_DEMAND, walks, settings, unused, layer.crs)
    if inputs.has_counts:
        return with_counted_demand(problem, (), FeedKeys(), inputs, feedback)
    return replace(problem, demand=build_demand(inputs, stations, unused, settings, feedback))
