"""Which stops carry a name on a map, so that each place is named once."""

from collections import defaultdict
from collections.abc import Collection, Sequence

import numpy as np

from ..model.place_names import tidy_name
from ..model.plane import Plane
from ..model.stops import LonLat, Station

# Stations of one name that lie this near are one place, such as the bays of a bus station.
_SAME_PLACE_M = 300.0


def stop_labels(stations: Sequence[Station], first: Collection[str] = ()) -> dict[str, str]:
    """A tidy name by stop id, for one stop of each place: one of the ids `first`, if it has any."""
    labels, named = {}, defaultdict[str, list[LonLat]](list)
    chosen = [(x, min(x.stops, key=lambda stop: stop.id not in first)) for x in stations]
    for station, stop in sorted(chosen, key=lambda pair: pair[1].id not in first):
        name = tidy_name(station.name)
        if not (station.point and _is_near(station.point, named[name])):
            labels[stop.id] = name
            named[name] += [station.point] if station.point else []
    return labels


def _is_near(point: LonLat, others: Sequence[LonLat]) -> bool:
    if not others:
        return False
    own, *rest = Plane.around(point).metres([point, *others])
    return bool(np.hypot(*(rest - own).T).min() < _SAME_PLACE_M)
