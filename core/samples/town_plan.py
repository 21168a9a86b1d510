"""The plan of the made-up town, in metres east and north of its market square."""

from typing import NamedTuple

Points = tuple[tuple[float, float], ...]


class Street(NamedTuple):
    """A street that buses use: a curve through `points`, with stops spread along it."""

    name: str
    highway: str
    points: Points
    stops: tuple[str, ...] = ()
    oneway: bool = False

    @property
    def ends_at_edge(self) -> bool:
        """Whether it runs out at the edge of the town, meeting no other street there."""
        return sum(self.points[-1] in street.points for street in STREETS) == 1


def _names(text: str) -> tuple[str, ...]:
    return tuple(text.split(", "))


# fmt: off
RIVER: Points = (
    (-3000, -1450), (-2400, -1100), (-1900, -520), (-1300, -420), (-700, -700), (0, -560),
    (600, -520), (1150, -820), (1700, -700), (2200, -250), (2800, -250), (3400, -560))

OUTLINE: Points = (
    (-2680, 900), (-2150, 1250), (-1850, 1550), (-1600, 2080), (-900, 2150), (-300, 2200),
    (200, 2580), (750, 2330), (1400, 2050), (2000, 2080), (2480, 1800), (2600, 1350), (3270, 1050),
    (3000, 350), (2550, -250), (2690, -1000), (2250, -1600), (1600, -1800), (1250, -2250),
    (450, -2350), (-350, -2420), (-950, -2050), (-1500, -1980), (-2080, -1980), (-2000, -1250),
    (-1950, -450), (-2350, 100), (-2680, 900))

STREETS = (
    Street("High Street", "secondary", ((-420, 80), (0, 110), (430, 70)),
           _names("Corn Exchange, Market Square"), oneway=True),
    Street("Castle Street", "secondary", ((420, -110), (0, -90), (-410, -120)),
           _names("Town Hall, Castle"), oneway=True),
    Street("Westgate", "secondary", ((-410, -120), (-420, 80), (-380, 380))),
    Street("Eastgate", "secondary", ((420, -110), (430, 70), (390, 400))),
    Street("Priory Street", "secondary", ((-380, 380), (20, 440), (390, 400)),
           _names("Library, Theatre")),
    Street("West Road", "primary",
           ((-420, 80), (-850, 230), (-1400, 200), (-1950, 420), (-2500, 800)),
           _names("Almshouses, Cricket Ground, Westfield, Windmill, Longacre, Westfield Green")),
    Street("Station Road", "primary",
           ((430, 70), (900, 60), (1450, 280), (2050, 520), (2600, 600), (3100, 950)),
           _names("Post Office, Railway Station, Goods Yard, Foundry, Eastmoor, Business Park")),
    Street("North Road", "primary",
           ((20, 440), (-120, 850), (-60, 1350), (200, 1800), (230, 2400)),
           _names("Museum, Grammar School, Water Tower, Highfield, Beacon Hill")),
    Street("Bridge Street", "primary",
           ((0, -90), (30, -560), (120, -1000), (-20, -1450), (-260, -1850), (-330, -2270)),
           _names("Town Quay, Southbank, Baths, Fairground, Southfield, Chalk Pit")),
    Street("Hospital Road", "secondary",
           ((-380, 380), (-640, 720), (-1080, 950), (-1400, 1400), (-1520, 1930)),
           _names("Chapel, Bowling Green, Health Centre, Hospital, Oakwood")),
    Street("College Road", "secondary",
           ((390, 400), (700, 640), (1000, 1150), (1550, 1500), (2300, 1750)),
           _names("Fire Station, Observatory, College, Playing Fields, Ashgrove")),
    Street("Ring Road", "secondary",
           ((-1150, -1150), (-1280, -800), (-1330, -420), (-1400, 200), (-1080, 950), (-600, 1200),
            (-60, 1350), (480, 1400), (1000, 1150), (1450, 280), (1420, -250), (1400, -800),
            (1250, -1350), (650, -1600), (-20, -1450)),
           _names("Tannery, Mill Bridge, Maltings, Allotments, Park Gates, Reservoir, Cemetery, "
                  "Tennis Courts, Northgate Shops, Brewery, Gasworks, Marina, Stadium, "
                  "Leisure Centre, Primary School, Orchard")),
    Street("Mill Lane", "tertiary",
           ((120, -1000), (-500, -1130), (-1150, -1150), (-1600, -1400), (-1950, -1850)),
           _names("Boathouse, Dovecote, Millbrook, Weir Cottages, Willow End")),
    Street("Harbour Road", "tertiary",
           ((120, -1000), (650, -1050), (1250, -1350), (1850, -1300), (2520, -1020)),
           _names("Ropewalk, Custom House, Dockside, Timber Yard, Retail Park")),
    Street("Heath Lane", "tertiary",
           ((-1400, 1400), (-800, 1780), (200, 1800), (900, 1950), (1550, 1500), (2000, 1100),
            (2050, 520)),
           _names("Gorse Corner, Heathside, Larch Rise, Golf Course, Northwood, Quarry, "
                  "Elm Park, Science Park, Brickfields")),
    Street("Meadow Way", "tertiary",
           ((-1150, -1150), (-850, -1650), (-260, -1850), (400, -2050), (1130, -2120)),
           _names("Clover Field, Meadow Shops, Village Hall, Saltmarsh")),
)

# Stops drawn as a facing pair; each of the others is one point that serves both directions.
FACING_PAIRS = _names("Railway Station, Hospital, College, Southbank, Stadium, Museum")

# (east, north, spread in metres, jobs per hectare at the middle)
WORKPLACES = (
    (0, 0, 450, 130), (1050, 150, 300, 45), (2850, 750, 380, 45), (-1400, 1400, 260, 70),
    (1250, 1350, 300, 50), (2300, -1100, 350, 35), (700, -1050, 300, 20))

STREET_WORDS = _names(
    "Acacia, Alder, Aspen, Barley, Beech, Birch, Bramble, Cedar, Cherry, Chestnut, Cooper, Curlew, "
    "Dairy, Elder, Fern, Finch, Forge, Garden, Glebe, Granary, Hawthorn, Hazel, Heron, Holly, Ivy, "
    "Juniper, Kiln, Lark, Laurel, Lime, Linden, Maple, Mason, Mulberry, Osier, Pear Tree, Plover, "
    "Poplar, Primrose, Robin, Rowan, Saddler, Spring, Swallow, Sycamore, Thistle, Walnut, Weaver, "
    "Wren, Yew")
STREET_KINDS = _names("Street, Road, Avenue, Lane, Grove, Terrace, Drive")
# fmt: on
