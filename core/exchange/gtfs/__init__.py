"""GTFS feeds: today's network and its stops in, a designed network out."""

from .agency import Agency
from .feed import Feed
from .reading import read_feed
from .stop_layer import feed_stops
from .today import todays_network
from .writing import write_feed

__all__ = ["Agency", "Feed", "feed_stops", "read_feed", "todays_network", "write_feed"]
