"""From stops and roads, links or a feed's shapes to the router of a run."""

from dataclasses import replace

from ..errors import InputError
from ..model.feedback import Feedback
from ..model.records import Inputs, Layer
from ..model.router import Router
from ..model.settings import Settings
from ..model.stops import Stop, UnusedStop
from ..reading.gtfs.feed import Feed
from ..reading.gtfs.feed_reader import read_feeds
from ..reading.gtfs.stop_layer import feed_stops
from ..reading.layers.layer_checks import check_overlap
from ..reading.layers.stops import read_added_stops, read_stops
from ..reading.tables.link_table import read_links
from ..streets.build import build_streets
from ..streets.from_shapes import streets_of_feed
from ..streets.links import LinkRouter
from .reuse import NO_REUSE, Reuse

# Time and memory grow with the square of the stops; docs/performance.md has the figures.
MOST_STOPS = 6000


def build_router(inputs: Inputs, settings: Settings, feedback: Feedback) -> Router:
    """The stations and their neighbour graph, from the link table or else from the roads."""
    if needs_feed(inputs) and inputs.gtfs:
        feed = read_feeds(inputs.gtfs, inputs.day, feedback)
        inputs = completed_by_feed(inputs, feed, settings, feedback)
    feedback.stage("Linking neighbouring stops")
    stops, added, unused = stops_of(inputs, feedback)
    if inputs.links is not None:
        links = read_links(inputs.links, stops, feedback)
        _refuse_too_many(len({stop for pair in links for stop in pair}))
        router = LinkRouter(stops, links, feedback)
        router.unused_stops += unused
        return router
    if inputs.stops is None:
        raise InputError("No stops were given.", "Choose a stop layer, a feed or a link table.")
    if inputs.roads is None:
        raise InputError("No roads were given.", "Choose a road layer, a feed or a table of links.")
    check_overlap(inputs.stops, inputs.roads)
    streets = build_streets((*stops, *added), inputs.roads, inputs.fields, settings, feedback)
    streets.unused_stops += unused
    return streets


def needs_feed(inputs: Inputs) -> bool:
    """Whether only a feed could say where the stops or the streets are."""
    return inputs.links is None and (inputs.stops is None or inputs.roads is None)


def completed_by_feed(
    inputs: Inputs, feed: Feed, settings: Settings, feedback: Feedback, reuse: Reuse = NO_REUSE
) -> Inputs:
    """The inputs with the feed's stops if they have none, and its shapes if they have no roads."""
    if not needs_feed(inputs):
        return inputs
    inputs = replace(inputs, stops=inputs.stops or feed_stops(feed, inputs.roads))
    if inputs.roads is not None:
        return inputs

    def streets(inputs: Inputs, settings: Settings, feedback: Feedback) -> Layer:
        stops, added, _ = stops_of(inputs, feedback)
        return streets_of_feed(feed, stops, added, settings.snap_m, feedback)

    return replace(inputs, roads=reuse.get("shapes", streets, inputs, settings, feedback, [feed]))


def stops_of(
    inputs: Inputs, feedback: Feedback
) -> tuple[tuple[Stop, ...], tuple[Stop, ...], tuple[UnusedStop, ...]]:
    """The usable stops of the stop layer, the added ones, and those of either that are unusable."""
    layer, has_links = inputs.stops, inputs.links is not None
    if has_links and inputs.added_stops is not None:
        raise InputError(
            "New stops were given, but a table of links has no streets to put them on.",
            "Add them to the table of links, or give roads in its place.",
        )
    if layer is None:
        return (), (), ()
    _refuse_too_many(len(layer.features))
    stops, unused = read_stops(layer, inputs.fields, feedback, not has_links)
    if inputs.added_stops is None:
        return stops, (), unused
    taken = {stop.id for stop in (*stops, *(item.stop for item in unused))}
    added, unusable = read_added_stops(inputs.added_stops, taken, feedback)
    return stops, added, unused + unusable


def _refuse_too_many(stops: int) -> None:
    if stops > MOST_STOPS:
        raise InputError(
            f"There are {stops:,} stops, and a run takes at most {MOST_STOPS:,}.",
            "Give the stops or the roads of one district at a time, or leave out minor stops.",
        )
