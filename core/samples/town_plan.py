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


def _names(text: str) -> tuple[str, ...]:
    return tuple(text.split(", "))


# fmt: off
RIVER: Points = (
    (-3500, -150), (-2600, -520), (-1700, -380), (-900, -620), (0, -560), (700, -640),
    (1400, -380), (2100, -520), (2700, -950), (3500, -1000))

OUTLINE: Points = (
    (-2950, 500), (-2500, 1150), (-2150, 1950), (-1300, 1900), (-700, 2150), (0, 2500),
    (700, 2100), (1400, 2000), (2250, 1900), (2500, 1100), (3000, 400), (2650, -400),
    (2300, -1200), (2250, -2050), (1300, -2150), (500, -2350), (-300, -2500), (-1000, -2100),
    (-2100, -2000), (-2300, -1100), (-2600, -300), (-2950, 500))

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
           ((-420, 80), (-900, 130), (-1450, 300), (-2100, 330), (-2800, 520)),
           _names("Almshouses, Cricket Ground, Westfield, Windmill, Longacre, Westfield Green")),
    Street("Station Road", "primary",
           ((430, 70), (950, 150), (1500, 180), (2150, 380), (2850, 380)),
           _names("Post Office, Railway Station, Goods Yard, Foundry, Eastmoor, Business Park")),
    Street("North Road", "primary",
           ((20, 440), (-40, 900), (60, 1400), (-30, 1900), (10, 2380)),
           _names("Museum, Grammar School, Water Tower, Highfield, Beacon Hill")),
    Street("Bridge Street", "primary",
           ((0, -90), (30, -560), (-20, -1000), (-120, -1500), (-130, -1950), (-280, -2380)),
           _names("Town Quay, Southbank, Baths, Fairground, Southfield, Chalk Pit")),
    Street("Hospital Road", "secondary",
           ((-380, 380), (-760, 680), (-1080, 1080), (-1600, 1400), (-2050, 1850)),
           _names("Chapel, Bowling Green, Health Centre, Hospital, Oakwood")),
    Street("College Road", "secondary",
           ((390, 400), (800, 720), (1120, 1100), (1700, 1400), (2130, 1800)),
           _names("Fire Station, Observatory, College, Playing Fields, Ashgrove")),
    Street("Ring Road", "secondary",
           ((-1050, -1280), (-1330, -900), (-1420, -400), (-1450, 300), (-1080, 1080),
            (-550, 1340), (60, 1400), (620, 1340), (1120, 1100), (1500, 180), (1480, -400),
            (1330, -900), (1000, -1300), (450, -1500), (-120, -1500), (-600, -1450),
            (-1050, -1280)),
           _names("Tannery, Mill Bridge, Maltings, Allotments, Park Gates, Reservoir, Cemetery, "
                  "Tennis Courts, Northgate Shops, Brewery, Gasworks, Marina, Stadium, "
                  "Leisure Centre, Primary School, Orchard")),
    Street("Mill Lane", "tertiary",
           ((-20, -1000), (-550, -1050), (-1050, -1280), (-1500, -1600), (-2020, -1880)),
           _names("Boathouse, Dovecote, Millbrook, Weir Cottages, Willow End")),
    Street("Harbour Road", "tertiary",
           ((-20, -1000), (500, -1060), (1000, -1300), (1550, -1600), (2130, -1950)),
           _names("Ropewalk, Custom House, Dockside, Timber Yard, Retail Park")),
    Street("Heath Lane", "tertiary",
           ((-2100, 330), (-2080, 900), (-1600, 1400), (-900, 1780), (-30, 1900), (850, 1800),
            (1700, 1400), (2120, 950), (2150, 380)),
           _names("Gorse Corner, Heathside, Larch Rise, Golf Course, Northwood, Quarry, "
                  "Elm Park, Science Park, Brickfields")),
    Street("Meadow Way", "tertiary",
           ((-1500, -1600), (-900, -1900), (-130, -1950), (700, -1980), (1550, -1600)),
           _names("Clover Field, Meadow Shops, Village Hall, Saltmarsh")),
)

# Stops drawn as a facing pair; each of the others is one point that serves both directions.
FACING_PAIRS = _names("Railway Station, Hospital, College, Southbank, Stadium, Museum")

# (east, north, spread in metres, jobs per hectare at the middle)
WORKPLACES = (
    (0, 0, 450, 130), (1050, 150, 300, 45), (2600, 380, 380, 45), (-1600, 1400, 260, 70),
    (1300, 1200, 300, 50), (1900, -1800, 350, 35), (700, -1050, 300, 20))

STREET_WORDS = _names(
    "Acacia, Alder, Aspen, Barley, Beech, Birch, Bramble, Cedar, Cherry, Chestnut, Cooper, Curlew, "
    "Dairy, Elder, Fern, Finch, Forge, Garden, Glebe, Granary, Hawthorn, Hazel, Heron, Holly, Ivy, "
    "Juniper, Kiln, Lark, Laurel, Lime, Linden, Maple, Mason, Mulberry, Osier, Pear Tree, Plover, "
    "Poplar, Primrose, Robin, Rowan, Saddler, Spring, Swallow, Sycamore, Thistle, Walnut, Weaver, "
    "Wren, Yew")
STREET_KINDS = _names("Street, Road, Avenue, Lane, Grove, Terrace, Drive")
# fmt: on
