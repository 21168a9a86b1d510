"""Small feeds on the grid town, scored from end to end. Every wait counts in full."""

import csv
import io
import zipfile
from itertools import count

from transit_designer.core import pipeline
from transit_designer.core.model.feedback import Feedback
from transit_designer.core.model.records import Table
from transit_designer.core.writing import gtfs_writer
from transit_designer.tests.core.today.grid_town import STOPS
from transit_designer.tests.core.today.operator_town import every, stop_layer, study_of, write_feed

# H is a bay of its own, 100 m from A2.
PLACES = STOPS | {"H": (1350, -4)}
TRANSFER_COLUMNS = (
    "from_stop_id,to_stop_id,transfer_type,min_transfer_time,"
    "from_route_id,to_route_id,from_trip_id,to_trip_id"
)


def pattern(route, stops, past=0, hop_s=300, headway=30, first=6, last=22, **more):
    departures = [minutes + past for minutes in every(headway, first, last)]
    return {"route": route, "stops": stops, "departures": departures, "hop_s": hop_s, **more}


def promised(route, stops, past=0, headway=30, exact="", hop_s=300):
    """One trip, which frequencies.txt repeats from 06:00 to 22:00."""
    repeats = f"6:{past:02}:00", f"22:{past:02}:00", headway * 60, exact
    return {"route": route, "stops": stops, "departures": [0], "hop_s": hop_s, "repeats": repeats}


def transfers(*rows):
    return "\n".join([TRANSFER_COLUMNS, *rows])


class Town:
    """Writes feeds in a folder, and scores them for a hundred trips from one stop to another."""

    def __init__(self, folder):
        self._folder, self._numbers = folder, count()

    def feed(self, patterns, **files):
        return write_feed(self._folder / f"feed-{next(self._numbers)}", patterns, PLACES, **files)

    def study(self, feeds, ends, settings=None, when="11:00-13:00", **inputs):
        """`ends` are "A0 C2" or the like, or None for trips between all stops all day.

        The trips are made in the period that holds `when`, or all day if that is None.
        """
        self.feedback = Feedback()
        if ends:
            row = dict(zip(("origin", "destination"), ends.split(), strict=True), trips=100)
            row |= {"period": when} if when else {}
            inputs["demand"] = Table("trips", (tuple(row), tuple(row.values())))
        inputs = {"gtfs": tuple(feeds), "stops": stop_layer(PLACES), **inputs}
        settings = {"long_wait_factor": 1, **(settings or {})}
        return study_of(self._folder, [], settings, self.feedback, **inputs)

    def read(self, feeds, ends, settings=None, **inputs):
        return pipeline.evaluate(self.study(feeds, ends, settings, **inputs), self.feedback)

    def scored(self, patterns, ends, settings=None, when="11:00-13:00", **files):
        return self.read([self.feed(patterns, **files)], ends, settings, when=when)

    def exported(self, result, score=None):
        path = self._folder / f"export-{next(self._numbers)}.zip"
        gtfs_writer.write_feed(path, result.problem, score or result.start)
        return path


def minutes(result, score=None):
    """The mean trip, or None if no trip has a route."""
    score = score or result.networks[0]
    if score.unserved_trips > 0.999 * result.problem.trips:
        return None
    return round(score.passenger_hours * 60 / result.problem.trips, 2)


def edited(result, edit, router=None):
    return pipeline.score_edit(result.problem, result.start, router, edit)


def rows(feed, name):
    """A file of a feed in a folder or a zip, read with the csv module alone."""
    if feed.is_dir():
        return list(csv.DictReader(io.StringIO((feed / f"{name}.txt").read_text())))
    with zipfile.ZipFile(feed) as archive:
        text = archive.read(f"{name}.txt") if f"{name}.txt" in archive.namelist() else b""
    return list(csv.DictReader(io.StringIO(text.decode())))
