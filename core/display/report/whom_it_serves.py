"""Who lives near a bus and what they can reach, as the report shows it."""

from collections.abc import Sequence
from typing import NamedTuple

from ...model.line import Network
from ...results.access import NOTICEABLE_PERCENT, Access, AccessFigure, count_label
from ...results.access_tables import zone_table
from ..styles.access_styles import ZoneKey
from ..svg_maps.frame import MapFrame
from ..svg_maps.shapes import SvgMap


class WhomItServes(NamedTuple):
    """`groups` are the name, size and figures of the residents, the jobs and any other count."""

    headline: Sequence[tuple[str, AccessFigure]]
    groups: Sequence[tuple[str, float, Sequence[AccessFigure]]]
    gains_and_losses: Sequence[str]
    map_title: str
    map: SvgMap | None
    definitions: Sequence[str]

    @classmethod
    def of(cls, access: Access, lines: Network, frame: MapFrame | None) -> "WhomItServes":
        zones = zone_table(access)
        key = ZoneKey.of(zones)
        shares = [
            f"{count_label(count)}: {own[0] / count.values.sum():.0%} live in a zone that gains "
            f"more than {NOTICEABLE_PERCENT}%, and {own[1] / count.values.sum():.0%} in one that "
            "loses as much."
            for count in access.zones.people
            if (own := access.gain_and_loss(count))
        ]
        blank = ["Zones where nobody lives are blank."] * (0 in zones.column(key.people))
        return cls(
            access.headline(),
            [(count_label(x), x.values.sum(), access.figures(x)) for x in access.zones.counts],
            shares,
            key.title,
            frame.zones(zones, lines, f"Map: {key.title.lower()}") if frame else None,
            [*access.definitions(), *blank],
        )
