"""Timetables on the grid town, with a departure and running times for every trip."""

import csv

from shapely.geometry import Point

from transit_designer.core import pipeline
from transit_designer.core.model.feedback import Feedback
from transit_designer.core.model.records import Inputs, Table
from transit_designer.core.model.settings import Settings
from transit_designer.tests.core.today.grid_town import FAR, PLANE, STOPS, WEEKDAYS, layer, roads

A, B, C = (" ".join(f"{row}{n}" for n in range(6)) for row in "ABC")
CROSS = "A2 B2 C2"


def every(minutes, first=6, last=22):
    """Departures in minutes after midnight, from the hour `first` up to the hour `last`."""
    return list(range(round(first * 60), round(last * 60), minutes))


def clock(seconds):
    return f"{seconds // 3600}:{seconds // 60 % 60:02}:{seconds % 60:02}"


def both_ways(route, stops, departures, hop_s=120, **more):
    back = " ".join(stops.split()[::-1])
    return [
        {"route": route, "stops": calls, "departures": departures, "hop_s": hop_s, **more}
        for calls in (stops, back)
    ]


def usual_patterns():
    """Three streets and a line across them. The middle street is served far too seldom."""
    return [
        *both_ways("1", A, every(10)),
        *both_ways("2", B, every(60)),
        *both_ways("3", C, every(15)),
        *both_ways("4", CROSS, every(20), hop_s=200),
    ]


def write_feed(folder, patterns, stops=None, agency="Town Buses", parents=None, **files):
    """`hop_s` is seconds, a list of them by hop, or a function of the departure in minutes.

    With `ends_only`, calls between a trip's ends have no time. `dwell_s` is by stop, `block` is
    a function of the departure, and `repeats` are the cells of frequencies.txt for each trip.
    `service` is its service_id, and `sign` its headsign.
    Trip "2-0" is the first of the third pattern. `files` are further files' texts.
    """
    folder.mkdir(exist_ok=True)
    tables = {
        "agency": [("agency_name", "agency_url", "agency_timezone"), (agency, "", "UTC")],
        "stops": [("stop_id", "stop_name", "stop_lon", "stop_lat", "parent_station")],
        "routes": [("route_id", "route_short_name", "route_long_name", "route_type")],
        "trips": [("route_id", "service_id", "trip_id", "block_id", "trip_headsign")],
        "stop_times": [
            ("trip_id", "arrival_time", "departure_time", "stop_id", "stop_sequence", "pickup_type")
        ],
        "frequencies": [("trip_id", "start_time", "end_time", "headway_secs", "exact_times")],
    }
    for key, at in (stops or STOPS | FAR).items():
        tables["stops"].append((key, key, *PLANE.degrees(at)[0], (parents or {}).get(key)))
    routes = {p["route"]: (p.get("long_name", ""), p.get("mode", 3)) for p in patterns}
    tables["routes"] += [(name, name, *rest) for name, rest in routes.items()]
    for number, pattern in enumerate(patterns):
        called, service = pattern["stops"].split(), pattern.get("service", "week")
        for trip, minutes in enumerate(pattern["departures"]):
            name, block = f"{number}-{trip}", pattern.get("block", lambda _: "")(minutes)
            tables["trips"].append((pattern["route"], service, name, block, pattern.get("sign")))
            tables["frequencies"] += [(name, *pattern["repeats"])] if "repeats" in pattern else []
            dwells = [pattern.get("dwell_s", {}).get(stop, 0) for stop in called]
            hop_s = pattern["hop_s"](minutes) if callable(pattern["hop_s"]) else pattern["hop_s"]
            hops = hop_s if isinstance(hop_s, list) else [hop_s] * len(called)
            for order, stop in enumerate(called):
                time = minutes * 60 + sum(hops[:order]) + sum(dwells[:order])
                is_blank = pattern.get("ends_only") and 0 < order < len(called) - 1
                barred = int(stop in pattern.get("no_boarding", ()))
                times = ("" if is_blank else clock(x) for x in (time, time + dwells[order]))
                tables["stop_times"].append((name, *times, stop, order, barred))
    for name, rows in tables.items():
        with (folder / f"{name}.txt").open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows(rows)
    for name, text in {"calendar": WEEKDAYS, **files}.items():
        (folder / f"{name}.txt").write_text(text, encoding="utf-8")
    return folder


def stop_layer(stops=STOPS):
    points = ((Point(PLANE.degrees(at)[0]), {"stop_id": key}) for key, at in stops.items())
    return layer("stops", points)


def line_table(**lines):
    rows = [(name, stop, 0) for name, stops in lines.items() for stop in stops.split()]
    return Table("lines", (("line", "stop", "direction"), *rows))


def study_of(folder, patterns=None, settings=None, feedback=None, **inputs):
    """The grid town with a feed of these patterns, or with none if they are empty."""
    patterns = usual_patterns() if patterns is None else patterns
    feeds = (write_feed(folder / "feed", patterns),) if patterns else ()
    given = {"stops": stop_layer(), "roads": roads(), "gtfs": feeds, "trips": 3000} | inputs
    if "demand" in inputs:
        del given["trips"]
    stored = {"engine": "numpy", "threads": 1, **(settings or {})}
    return pipeline.prepare(Inputs(**given), Settings.from_dict(stored), feedback or Feedback())


def promised(route, stops, headway_min):
    """Both ways from 06:00 to 22:00, with a headway and no exact times."""
    return both_ways(route, stops, [360], repeats=("6:00:00", "22:00:00", 60 * headway_min, 0))
