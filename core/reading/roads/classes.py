"""Road classes: the words that layers use for them, and how well each suits a bus."""

from functools import lru_cache
from typing import NamedTuple

from .tags import key, stretches


class Weights(NamedTuple):
    """`cost` weighs a metre of road in routing, and `snap_penalty` a metre to it in snapping."""

    cost: float
    snap_penalty: float = 1.0
    motorway: bool = False


ORDINARY, YARD = Weights(1.4, 1.1), Weights(6.0, 4.0)
ROADS = {
    "busway": Weights(0.9),
    "motorway": Weights(1.0, 3.0, motorway=True),
    "trunk": Weights(1.0),
    "primary": Weights(1.0),
    "secondary": Weights(1.05),
    "tertiary": Weights(1.15),
    "unclassified": ORDINARY,
    "residential": Weights(1.8, 1.3),
    "service": Weights(3.0, 2.0),
    "driveway": YARD,
}
# People walk on both of these. A tag can open a path to buses, but never steps or a platform.
PATH, WALKWAY = "path", "walkway"
# A railway, a river, a road not yet built: nobody travels on it.
NO_WAY = "ignore"

# The words for each class, in OpenStreetMap and the other known schemas.
_WORDS = {
    "busway": "bus_guideway guided_busway",
    "motorway": "freeway s1100 s1630 type_autoroutier autoroute",
    "trunk": "quasi_autoroute",
    "primary": "main major arterial a_road a_road_primary s1200",
    "secondary": "b_road b_road_primary",
    "tertiary": "collector classified_unnumbered",
    "unclassified": """road minor unknown default not_classified ramp street s1400 s1640
        local_neighborhood_road_rural_road_city_street service_drive single_carriageway
        dual_carriageway collapsed_dual_carriageway slip_road roundabout traffic_island_link
        traffic_island_link_at_junction route_a_1_chaussee route_a_2_chaussees rond_point
        bretelle""",
    "residential": "local local_street",
    "service": """living_street alley s1730 local_access_road secondary_access_road
        shared_use_road shared_use_carriageway private_road_publicly_accessible route_empierree""",
    "driveway": "parking_aisle parking_lot s1780 enclosed_traffic_area layby",
    PATH: """footway footpath pedestrian cycleway cycle_path cycle_track bikeway bike_path
        bridleway track trail closed private s1500 s1740 s1750 s1810 s1820 s1830 vehicular_trail
        vehicular_trail_4wd bike_path_or_trail bridle_path winter_trail
        private_road_for_service_vehicles restricted_local_access_road
        restricted_secondary_access_road private_road_restricted_access pedestrianised_street
        canal_path path_with_ford path_with_level_crossing chemin sentier piste_cyclable""",
    WALKWAY: """steps stairs stairway corridor sidewalk crosswalk platform elevator footbridge
        s1710 s1720 walkway_pedestrian_trail path_with_steps escalier""",
    NO_WAY: """construction proposed planned abandoned disused razed raceway escape no bus_stop
        rail railway railroad tram subway light_rail monorail funicular standard_gauge
        narrow_gauge broad_gauge river stream canal drain ditch waterway ferry centroid_connector
        s2000 road_median bac_ou_liaison_maritime bac_auto bac_pieton""",
}
_CLASS_OF = {word: name for name, words in _WORDS.items() for word in (name, *words.split())}
# From the best for a bus to the worst.
_RANK = {name: rank for rank, name in enumerate(_WORDS)}


@lru_cache(maxsize=4096)
def class_named(value: str) -> str | None:
    """The class that a value stands for, or None if it is unknown.

    A line that lists several classes is only as good for a bus as the worst of them.
    """
    words = [key(item) for stretch in stretches(value.lower()) for item in stretch.split(";")]
    known = [name for name in map(_class_of, words) if name]
    return max(known, key=_RANK.__getitem__, default=None)


def _class_of(word: str) -> str | None:
    word = word.removesuffix("_link").partition("_grade")[0] if word not in _CLASS_OF else word
    return _CLASS_OF.get(word) or _CLASS_OF.get(word.removesuffix("_road"))
