"""The other ways that a turn prices: sound ones, which leave no station without a bus."""

from collections.abc import Iterator

from ...model.arrays import Floats
from ..edits.way_editor import WayEditor, Ways
from .plans import Plans
from .town import Town

# Diversions that may be added to a draft, to reach the stations that it leaves without a bus.
_REPAIRS = 2
# Other ways that are priced in one turn, and the drafts that may be made to find them.
_WAYS_A_TURN, _DRAFTS_A_TURN = 14, 120
# A turn's ways have at most so many stations besides those of the route.
_MOST_NEW_STATIONS = 90


class Drafter:
    def __init__(self, town: Town) -> None:
        self._town = town
        self._editor = WayEditor(town.planner.hops, town.way_rules, town.ends, town.passengers)

    def ways(self, old: Plans, rest: Plans, wanted: Floats, seed: int) -> Iterator[Ways]:
        """Ways for one route in place of the `old` ones, where the `rest` leave `wanted` needs."""
        town, editor = self._town, self._editor
        editor.rng.seed(seed)
        was, donors = old[0].ways if old else (), [plan.ways for plan in rest]
        seen = {plan.ways for plan in old}
        stations = {station for plan in old for station in town.planner.stations(plan.ways)}
        most_stations = len(stations) + _MOST_NEW_STATIONS
        # The old ways may themselves leave stations out, and a change is then asked to do no worse.
        excused = len(self._left_out(sum(seen, ()), wanted))
        for _ in range(_DRAFTS_A_TURN):
            if len(old) == 1:
                draft = editor.changed(was, donors)
            else:
                draft = editor.merged(was, old[1].ways) if old else editor.new()
            ways = None if draft in seen else self._repaired(draft, was, wanted, excused)
            if not ways or ways in seen:
                continue
            more = stations.union(town.planner.stations(ways))
            if len(more) <= most_stations and town.is_open_to(old, ways) and town.allows(ways, was):
                stations = more
                seen.add(ways)
                yield ways
            if len(seen) >= len(old) + _WAYS_A_TURN:
                return

    def _repaired(self, ways: Ways | None, was: Ways, wanted: Floats, excused: int) -> Ways | None:
        editor = self._editor
        for repairs_left in reversed(range(_REPAIRS + 1)):
            if not ways or not editor.is_sound(ways, was):
                break
            if len(left_out := self._left_out(ways, wanted)) <= excused:
                return ways
            ways = editor.by_way_of(ways, editor.rng.choice(left_out)) if repairs_left else None
        return None

    def _left_out(self, ways: Ways, wanted: Floats) -> list[int]:
        return self._town.needs.left_out(wanted, self._town.planner.stations(ways))
