"""Every setting of a run, with its default, range and help."""

from collections.abc import Mapping
from copy import copy
from dataclasses import asdict, dataclass, replace
from typing import Any

from ..errors import InputError
from .periods import USUAL_PERIODS, PeriodSetting, clock_seconds, period_spans
from .specs import check_fields, refuse_unknown, setting, specs
from .vehicle import DIESEL, PAPER_BUS, Vehicle

_USUAL_HEADWAYS = (3, 4, 5, 6, 7.5, 10, 12, 15, 20, 30, 60)

_FLAT_DAY_PEAK_FACTOR = 1.5

# Saved settings list every key, chosen or not. No release has had fewer keys than this.
_KEYS_WHEN_SAVED = 48
# The key of the JSON form that lists the settings which are set, though at their default values.
_SET_KEY = "set"

# The defaults that come from today's network. Only the operator's model has them.
TODAYS_DEFAULTS = (
    "keep_busy_stops",
    "end_at_todays_terminals",
    "prefer_bus_streets",
    "avoid_stubs",
    "keep_peak_places",
)

# What `"preset": "city"` changes: one speed, one flat day, capped waits and each line's own buses.
CITY_PRESET: Mapping[str, Any] = {
    "running_times": "speed",
    "periods": (),
    "peak_factor": _FLAT_DAY_PEAK_FACTOR,
    "long_wait_factor": 0,
    "spare_share": None,
    **dict.fromkeys(TODAYS_DEFAULTS, False),
}

# What `"preset": "paper"` changes: the values of its Table 4, and all that goes beyond it off.
PAPER_PRESET: Mapping[str, Any] = {
    **CITY_PRESET,
    "speed_kmh": 30,
    "service_hours": 10,
    "headway_choices_min": (),
    "dwell_s": 0,
    "layover_min": 0,
    "peak_factor": 1,
    "vehicles": (PAPER_BUS,),
    "energy_price": 0.5,
    "duty": "whole-cycles",
    "paid_trips": "all",
    "wait_factor": 1,
    "max_wait_min": None,
    "transfer_penalty_min": 0,
    "walk_m": 0,
    "line_km": None,
    "max_detour": None,
    "max_u_turns_per_10km": None,
    "merge_m": 0,
    "mirrored_lines": True,
}
PRESETS: Mapping[str, Mapping[str, Any]] = {"city": CITY_PRESET, "paper": PAPER_PRESET}


# fmt: off
@dataclass(frozen=True)
class Settings:
    """Checked settings. `from_dict` reads the JSON form and applies its preset."""

    preset: str = setting(
        "operator", "Preset", 'The defaults to start from. "operator" follows the timetable '
        'through the day; "city" has one speed and one flat day; "paper" turns off all that goes '
        "beyond Feng et al. (2018).",
        kind="choice", choices=("city", "paper", "operator"), group="service",
        labels=("One speed, one flat day", "As in the paper", "Follow the timetable"))
    running_times: str = setting(
        "timetable", "Running times", '"timetable" takes them from the feed, else from each '
        'road\'s class; "speed" uses the one running speed.',
        kind="choice", choices=("timetable", "speed"), group="service",
        labels=("From the feed or the roads", "One running speed"))
    speed_kmh: float = setting(
        22, "Running speed", "One speed between stops, leaving out the time spent at them.",
        unit="km/h", least=1, most=500, group="service")
    periods: tuple[PeriodSetting, ...] = setting(
        USUAL_PERIODS, "Periods", "The parts of the day, each with its own headways. With none, "
        "the service day is one flat period.", kind="periods", group="service")
    service_hours: float = setting(
        16, "Service day", "How long the lines run, where the day has no periods.",
        unit="h", least=0.5, most=24, group="service")
    max_headway_min: float = setting(
        30, "Longest headway", "No line runs less often, unless you fix its headway. If you do "
        "not set it, lines may be as rare as today's.",
        unit="min", least=0.5, most=1440, adapts=True, group="service")
    headway_choices_min: tuple[float, ...] = setting(
        _USUAL_HEADWAYS, "Headway choices", "The search gives each line "
        "one of these, up to the longest headway. With none, every line has the longest.",
        kind="numbers", unit="min", least=0.5, most=1440, group="service")
    dwell_s: float = setting(
        20, "Time at a stop", "Added to each hop between two stops.",
        unit="s", most=3600, group="service")
    layover_min: float = setting(
        4, "Layover", "Time to turn and rest at the end of each run. If you do not set it, it is "
        "learnt from the blocks of today's feed.",
        unit="min", most=240, adapts=True, group="service")
    empty_kmh: float = setting(
        30, "Speed out of service", "How fast a bus drives empty from one trip to its next.",
        unit="km/h", least=1, most=500, group="service")
    peak_factor: float | None = setting(
        None, "Peak factor", "The busiest hour over the average hour. It multiplies the load that "
        "sizes the fleet. If unset, it follows from the periods, or is 1.5 on a flat day.",
        unit="times", least=1, most=24, optional=True, group="service")
    set_aside_routes: tuple[str, ...] | None = setting(
        None, "Routes set aside", "Paid for and unchanged, but not offered to general demand. If "
        "unset, they are the feed's school and rail-replacement buses, and routes of two "
        "trips each way or fewer.",
        kind="texts", optional=True, group="service")
    background_routes: tuple[str, ...] = setting(
        (), "Background routes", "Routes or operators that carry passengers, but that you neither "
        "pay for nor change. Rail, tram, metro and ferry always are.",
        kind="texts", group="service")
    least_share_on_map: float = setting(
        0.5, "Least share on the map", "A route with less of its calls on the map is background.",
        unit="of 1", most=1, group="service")
    saturday_share: float = setting(
        0.7, "Saturday's service", "With no feed, Saturday's hours in motion against a weekday's. "
        "0 runs no bus.", unit="of 1", most=1, group="service")
    sunday_share: float = setting(
        0.4, "Sunday's service", "The same for Sundays and holidays.",
        unit="of 1", most=1, group="service")

    vehicles: tuple[Vehicle, ...] = setting(
        (DIESEL,), "Vehicles", "The types on offer. Each line gets the cheapest mix.",
        kind="vehicles", group="fleet")
    currency: str = setting(
        "", "Currency", 'What the prices are in, such as "EUR" or "€". If blank, it is that of '
        "the feed's fares, if it has any. It is only a label, and nothing is converted.",
        kind="text", blank=True, group="fleet")
    energy_price: float = setting(
        0.16, "Energy price", "The price of fuel or electricity. The default is a placeholder.",
        unit="per kWh", is_money=True, group="fleet")
    spare_share: float | None = setting(
        0.15, "Spare buses", "Spares as a share of the peak fleet. If unset, each line keeps its "
        "vehicle's backups.", unit="of fleet", most=2, optional=True, group="fleet")
    duty: str = setting(
        "full-day", "Use of a charge", 'Whether a bus may use a last part-charge ("full-day"), or '
        'only full charges and their preparation count, as in the paper ("whole-cycles").',
        kind="choice", choices=("full-day", "whole-cycles"), group="fleet",
        labels=("Run to the end of the day", "Whole charges only"))
    paid_trips: str = setting(
        "needed", "Buses run", 'Pay for the round trips that headway and load call for ("needed"), '
        'or for every bus running all day, as in the paper ("all").',
        kind="choice", choices=("needed", "all"), group="fleet",
        labels=("Only the trips needed", "All day without a break"))

    carries: str = setting(
        "passengers", "What is carried", 'With "freight", results speak of tonnes and lorries. '
        "No figure changes.", kind="choice", choices=("passengers", "freight"), group="passengers")
    wait_factor: float = setting(
        0.5, "Wait factor", "The wait for a line as a share of its headway.",
        unit="of headway", least=0, most=2, group="passengers")
    max_wait_min: float | None = setting(
        15, "Longest full wait", "People time their arrival for a rare bus, so a wait counts in "
        "full only up to this.",
        unit="min", least=0.1, most=1440, optional=True, group="passengers")
    long_wait_factor: float = setting(
        0.5, "Weight of a longer wait", "What each minute past the longest full wait counts as, "
        "since people must still fit their day round the bus. 0 caps the wait.",
        unit="of 1", most=1, group="passengers")
    transfer_penalty_min: float = setting(
        5, "Transfer penalty", "Added for each change of bus, on top of the wait.",
        unit="min", most=240, group="passengers")
    min_change_min: float = setting(
        1, "Time to change", "The least time to change buses, beyond the walk. None is needed "
        "where buses are timed to meet.", unit="min", most=240, group="passengers")
    crowding_factor: float = setting(
        1.7, "Weight of a full bus", "What a minute on a full bus counts as when networks are "
        "compared. It rises from 1 when the bus is half full.",
        unit="times", least=1, most=10, group="passengers")
    walk_m: float = setting(
        400, "Longest walk", "How far people walk to, from or between stops. 0 turns walking off.",
        unit="m", most=3000, group="passengers")
    walk_kmh: float = setting(
        3.8, "Walking speed", "Progress in a straight line, so slower than the pace along streets.",
        unit="km/h", least=0.5, most=20, group="passengers")
    unserved_penalty_min: float = setting(
        120, "Time for an unserved trip", "Charged for a trip that today's or an edited network "
        "cannot carry.", unit="min", least=1, most=10_000, group="passengers")
    gravity_km: float = setting(
        4, "Distance decay", "In estimated demand, the pull between two places falls to 37% over "
        "this distance.", unit="km", least=0.1, most=1000, group="passengers")
    mean_trip_km: float | None = setting(
        None, "Mean trip", "The mean straight-line trip, to which the decay of estimated demand is "
        "fitted.", unit="km", least=0.1, most=1000, optional=True, group="passengers")
    zone_reach_m: float = setting(
        600, "Reach of a stop", "A zone's trips are spread over the stops within this distance.",
        unit="m", least=1, most=20_000, group="passengers")

    max_cost: float | None = setting(
        None, "Budget", "The most that a pick may cost. If unset, it is today's cost.",
        unit="per day", is_money=True, least=1e-9, optional=True, group="limits")
    budget_percent: float | None = setting(
        None, "Budget against today's", "The most that any network may cost: 90 saves a tenth.",
        unit="%", least=1, most=1000, optional=True, group="limits")
    max_fleet: int | None = setting(
        None, "Buses", "The most buses in service at the peak, leaving out spares.",
        kind="integer", unit="buses", least=1, most=1_000_000, optional=True, group="limits")
    max_bus_hours: float | None = setting(
        None, "Bus-hours", "The most hours in service, layovers included.",
        unit="h/day", least=0.1, most=1e8, optional=True, group="limits")
    max_routes: int | None = setting(
        None, "Routes that may change", "The most of today's routes that change, in their way or "
        "their times.", kind="integer", unit="routes", least=1, most=10_000, optional=True,
        group="limits")
    keep_headway_min: float | None = setting(
        None, "Headway at kept stops", "Stops that must keep a bus have one at least this often "
        "by day, unless they have a headway of their own.",
        unit="min", least=1, most=1440, optional=True, group="limits")
    max_loss_min: float | None = setting(
        None, "Most that a trip may lose", "Between no two stops may the day's mean trip take "
        "this much longer than today.", unit="min", most=10_000, optional=True, group="limits")
    max_passenger_hours: float | None = setting(
        None, "Time ceiling", "The most passenger time that a pick may take.",
        unit="h/day", least=1e-9, optional=True, group="limits")
    max_trip_min: float | None = setting(
        None, "Longest trip", "No trip may take longer, waits included.",
        unit="min", least=0.1, most=100_000, optional=True, group="limits")
    line_count: tuple[int, int] | None = setting(
        None, "Number of lines", "The least and the most lines in a network.",
        kind="integer range", unit="lines", least=1, most=100_000, optional=True, group="limits")
    stops_per_line: tuple[int, int] | None = setting(
        None, "Stops on a line", "The least and the most stops in each direction.",
        kind="integer range", unit="stops", least=2, most=100_000, optional=True, group="limits")
    line_km: tuple[float, float] | None = setting(
        (2, 30), "Line length", "The least and the most length of a line, one way.",
        kind="range", unit="km", most=100_000, optional=True, adapts=True, group="limits")
    max_detour: float | None = setting(
        1.6, "Largest detour", "A line's length over the direct drive between its terminals.",
        unit="times", least=1, most=100, optional=True, adapts=True, group="limits")
    max_u_turns_per_10km: float | None = setting(
        1, "U-turns", "How often a line may turn back to serve a stop in a dead end.",
        unit="per 10 km", most=1000, optional=True, adapts=True, group="limits")
    use_terminals: bool = setting(
        True, "End at marked terminals", "If a stop field marks terminals, lines end only there.",
        kind="flag", group="limits")
    nested_lines: bool = setting(
        False, "Allow short workings", "Let a line lie wholly within another.",
        kind="flag", group="limits")
    keep_busy_stops: bool = setting(
        True, "Keep busy stops", "Today's busy stops and interchanges keep two thirds of their "
        "buses, or one every 10 minutes.", kind="flag", group="limits")
    end_at_todays_terminals: bool = setting(
        True, "End where buses turn today", "New lines end only where a line ends today, or "
        "where you allow.", kind="flag", group="limits")
    prefer_bus_streets: bool = setting(
        True, "Prefer streets with a bus", "A street with no bus today is used only for a clear "
        "gain.", kind="flag", group="limits")
    avoid_stubs: bool = setting(
        True, "No short stubs", "No new line is very short, and a stop that is out of reach of "
        "today's buses need not get one.", kind="flag", group="limits")
    keep_peak_places: bool = setting(
        True, "Keep peak places", "The busiest sections keep nine tenths of today's places at the "
        "peaks, unless you give demand by time of day.", kind="flag", group="limits")
    price_defaults: bool = setting(
        False, "Report what the defaults cost", "Design again without each of the five above, "
        "and without all. It takes seven times as long.", kind="flag", group="limits")

    merge_m: float = setting(
        100, "Merge stops within", "Stops that face each other this closely become one station.",
        unit="m", most=1000, group="streets")
    snap_m: float = setting(
        150, "Furthest stop from a road", "A stop further from a usable road is left out.",
        unit="m", least=1, most=10_000, group="streets")
    join_m: float = setting(
        3, "Join road ends within", "Loose ends of hand-drawn roads this close are joined.",
        unit="m", most=100, group="streets")
    driving_side: str = setting(
        "auto", "Driving side", 'Chooses the platform for each direction. "auto" reads it from '
        "the roads.", kind="choice", choices=("auto", "right", "left"), group="streets",
        labels=("Read from the roads", "Right", "Left"))
    road_classes: str = setting(
        "", "Road classes", "What values of the road class field mean, as in: 1=primary; "
        "2=residential; 8, 9=path; rail=ignore. A * stands for every unknown value.",
        kind="text", blank=True, group="streets")
    oneway_codes: str = setting(
        "", "One-way codes", "What values of the one-way field mean, as in: 1=both; 2=forward; "
        "3=backward; 4=closed. Forward is the way that the line was drawn.",
        kind="text", blank=True, group="streets")
    mirrored_lines: bool = setting(
        False, "Return by the same stops", "Make each return call at the outward stops in "
        "reverse, even where one-way streets make that a detour.", kind="flag", group="streets")

    seconds: float = setting(
        60, "Search time", "How long to search, leaving out loading.",
        unit="s", least=0.01, most=604_800, adapts=True, group="search")
    evaluations: int | None = setting(
        None, "Networks to try", "Stop after this many instead of by the clock, so that a run "
        "can be repeated exactly.",
        kind="integer", unit="networks", least=1, most=2e9, optional=True, group="search")
    seed: int = setting(
        1, "Random seed", "Another seed gives another search.",
        kind="integer", most=2**63, group="search")
    objective: str = setting(
        "both", "Objective", 'Search the whole trade-off ("both"), or spend the run on passenger '
        'time ("time") or on cost ("cost"), within the limits.',
        kind="choice", choices=("both", "time", "cost"), group="search",
        labels=("Both cost and time", "Quickest trips", "Lowest cost"))
    cost: str = setting(
        "fleet", "Cost measure", 'The operating cost of vehicles, drivers and energy ("fleet"), or '
        'the summed one-way km of the lines ("length").',
        kind="choice", choices=("fleet", "length"), group="search",
        labels=("Operating cost", "Length of the lines"))
    method: str = setting(
        "default", "Method", '"paper" runs the algorithm of Feng et al. (2018) as published.',
        kind="choice", choices=("default", "paper"), group="search",
        labels=("Recommended", "As in the paper"))
    engine: str = setting(
        "auto", "Engine", '"auto" uses Numba if it is installed, else NumPy.',
        kind="choice", choices=("auto", "numpy", "numba"), group="search",
        labels=("Fastest installed", "NumPy", "Numba"))
    threads: int | None = setting(
        None, "Threads", "The most cores to work on at once. If unset, all of them, as far as "
        "memory allows.",
        kind="integer", unit="threads", least=1, most=256, optional=True, group="search")

    access_time: str = setting(
        "12:00", "Time of day", "Buses an hour and what people can reach are those of the period "
        "at this time, as HH:MM.", kind="text", group="access")
    access_walk_m: float = setting(
        400, "Near a bus", "People are near a bus if it stops within this straight line.",
        unit="m", least=1, most=3000, group="access")
    frequent_min: float = setting(
        15, "Frequent bus", "A stop is frequent if buses leave it for the same next stop at least "
        "this often, and not in bunches.", unit="min", least=1, most=240, group="access")
    access_minutes: tuple[float, ...] = setting(
        (30, 45, 60), "Times to reach jobs", "Jobs are counted within each of these, door to door.",
        kind="numbers", unit="min", least=1, most=240, group="access")
    reach_walk_m: float = setting(
        800, "Walk at each end", "On the way to a job, the longest straight line to the first bus "
        "and from the last.", unit="m", least=1, most=3000, group="access")
    access_penalties: bool = setting(
        False, "Count transfer penalties", "Add the transfer penalty to the time to reach a job, "
        "which is otherwise the time on the clock.", kind="flag", group="access")
    access_area_m: float = setting(
        2000, "Count zones within", "A zone that lies wholly further from every stop is taken to "
        "be outside the town.", unit="m", least=1, most=1e6, group="access")

    sensitivity: bool = setting(
        True, "Test the gain", "Score today and the chosen network again under other demand, "
        "running times and weights.", kind="flag", group="sensitivity")
    new_street_error: float = setting(
        0.2, "Error on new streets", "How far running times may be off between stops that no bus "
        "links today.", unit="of 1", most=0.9, group="sensitivity")
    ridership_elasticity: float = setting(
        -1, "Elasticity of riders", "The change in riders, in percent, when the mean trip takes 1% "
        "longer. It gives a rough guide only.", unit="% per 1%", least=-3, most=0,
        group="sensitivity")

    alpha: float = setting(
        0.97, "Iteration cooling", "Cools the iteration temperature at each new least cost.",
        unit="times", least=0.01, most=0.9999, group="paper")
    beta: float = setting(
        0.94, "Search cooling", "Cools the search temperature at each iteration.",
        unit="times", least=0.01, most=0.9999, group="paper")
    population: int = setting(
        6, "Population", "Networks in the genetic algorithm.",
        kind="integer", unit="networks", least=4, most=1000, group="paper")
    generations: int = setting(
        6, "Generations", "The most generations of the genetic algorithm in one iteration.",
        kind="integer", unit="generations", least=1, most=10_000, group="paper")
    mutation_share: float = setting(
        0.67, "Mutation share", "The share of the population mutated and crossed each generation.",
        unit="of 1", least=0.01, most=0.9, group="paper")
    # fmt: on

    #: Which of the settings that adapt are set. One that differs from its default always is.
    given: frozenset[str] = frozenset()

    def __post_init__(self) -> None:
        check_fields(self)
        # A limit that is off, and is so by default too, has nothing to hold to.
        held = {name for name in self.given & ADAPTING if getattr(self, name) is not None}
        changed = {name for name in ADAPTING if not self._has_default_value(name)}
        object.__setattr__(self, "given", frozenset(held | changed))
        names = [vehicle.name for vehicle in self.vehicles]
        for name in names:
            if names.count(name) > 1:
                raise InputError(f"Two vehicles are named '{name}'.", "Give each its own name.")
        period_spans(self.periods)
        clock_seconds(self.access_time)
        if not self.access_minutes:
            raise InputError("The setting 'access_minutes' is empty.", "Give a time, such as [45].")
        shares = [period.trip_share for period in self.periods]
        given = sum(filter(None, shares))
        if given > 1.011 or (shares and None not in shares and given < 0.989):
            raise InputError(
                f"The periods' shares of the trips add up to {given:g}.",
                "Make them add up to 1, or leave some unset to take the rest.",
            )

    @property
    def by_periods(self) -> bool:
        """Whether the operator's model applies: departures, shared buses and one mean trip."""
        return self.preset == "operator" or bool(self.periods) or self.running_times == "timetable"

    @property
    def flat_peak_factor(self) -> float:
        return self.peak_factor or _FLAT_DAY_PEAK_FACTOR

    def is_default(self, name: str) -> bool:
        """Whether the planner has left a setting to its preset, by not setting it."""
        return self._has_default_value(name) and name not in self.given

    def differs_from(self, other: "Settings", name: str) -> bool:
        """Whether a setting has another value there, or is set in only one of the two."""
        return getattr(self, name) != getattr(other, name) or name in self.given ^ other.given

    def with_values(self, values: Mapping[str, Any]) -> "Settings":
        """These settings with values that the planner gave, which count as set."""
        return replace(self, **values, given=self.given.union(values))

    def adjusted(self, **values: Any) -> "Settings":
        """A copy with values that the program has worked out. It reads none of the others."""
        settings = copy(self)
        vars(settings).update(values)
        return settings

    def with_defaults(self, *names: str) -> "Settings":
        """These settings with some left to the preset again."""
        defaults = {name: _default(self.preset, name) for name in names}
        return replace(self, **defaults, given=self.given.difference(names))

    def with_preset(self, preset: str) -> "Settings":
        """These settings under another preset: all that differs between the two is reset."""
        defaults = {name: _default(preset, name) for name in specs(self)}
        reset = {name: x for name, x in defaults.items() if x != _default(self.preset, name)}
        return replace(self, **reset, given=self.given.difference(reset))

    @property
    def headways(self) -> tuple[float, ...]:
        """The headways that a designed line may have, shortest first."""
        allowed = tuple(h for h in self.headway_choices_min if h <= self.max_headway_min)
        usual = self.headway_choices_min == _USUAL_HEADWAYS
        return tuple(sorted({*allowed, self.max_headway_min})) if usual or not allowed else allowed

    @classmethod
    def from_dict(cls, stored: Any) -> "Settings":
        """Settings from their JSON form, in which every key is optional.

        A key counts as set, except in saved settings, which list every key. There it must differ
        from its default, or be named under "set".
        """
        if not isinstance(stored, Mapping):
            raise InputError("The settings are not a JSON object.", 'Write {"name": value, ...}.')
        given = _named_as_set(stored.get(_SET_KEY, ()))
        stored = {name: value for name, value in stored.items() if name != _SET_KEY}
        refuse_unknown(stored, specs(cls), "setting")
        if len(stored) < _KEYS_WHEN_SAVED:
            given = given.union(stored)
        preset = PRESETS.get(str(stored.get("preset")), {})
        values = {**preset, **_implied(stored), **stored}
        for name, owner, noun, example in _LISTED:
            if isinstance(stored.get(name), list | tuple):
                values[name] = [_entry(item, name, owner, noun, example) for item in stored[name]]
        return cls(**values, given=given)

    def overridden(self, given: Mapping[str, Any]) -> "Settings":
        """These settings with some keys set, each to the same effect as in a file."""
        implied = _implied({"preset": self.preset, **given})
        made = Settings.from_dict({**self.to_dict(), **implied, **given})
        return replace(made, given=made.given.union(given))

    def to_dict(self) -> dict[str, Any]:
        """The JSON form, with every key, so that a change of defaults cannot alter it."""
        stored = {k: list(v) if isinstance(v, tuple) else v for k, v in asdict(self).items()}
        if at_default := sorted(filter(self._has_default_value, stored.pop("given"))):
            stored[_SET_KEY] = at_default
        return stored

    def _has_default_value(self, name: str) -> bool:
        return getattr(self, name) == _default(self.preset, name)


ADAPTING = frozenset(name for name, spec in specs(Settings).items() if spec.adapts)

_LISTED = (
    ("vehicles", Vehicle, "vehicle", '{"name": "diesel", "capacity": 80, ...}'),
    ("periods", PeriodSetting, "period", '{"name": "Peak", "start": "07:00", "end": "09:00"}'),
)


def _default(preset: str, name: str) -> Any:
    usual = preset if name == "preset" else getattr(Settings, name)
    return PRESETS.get(preset, {}).get(name, usual)


def _named_as_set(names: Any) -> frozenset[str]:
    if not isinstance(names, list | tuple) or not all(isinstance(name, str) for name in names):
        raise InputError(
            f"The key '{_SET_KEY}' of the settings cannot be {names!r}.",
            'Give a list of settings\' names, such as ["max_headway_min"].',
        )
    refuse_unknown(names, specs(Settings), "setting")
    return frozenset(names)


def _implied(stored: Mapping[str, Any]) -> dict[str, Any]:
    """The settings without which a key that is set would have no effect, or a new meaning."""
    implied: dict[str, Any] = {}
    if "speed_kmh" in stored:
        implied["running_times"] = "speed"
    if "service_hours" in stored:
        implied["periods"] = ()
    if "preset" not in stored:
        if "max_wait_min" in stored:
            implied["long_wait_factor"] = 0
        vehicles = stored.get("vehicles")
        if isinstance(vehicles, list | tuple) and any(
            isinstance(item, Mapping) and "backups_per_line" in item for item in vehicles
        ):
            implied["spare_share"] = None
    return implied


def _entry(stored: Any, name: str, owner: Any, noun: str, example: str) -> Any:
    if not isinstance(stored, Mapping):
        raise InputError(
            f"The setting '{name}' holds {stored!r}, which is not a {noun}.",
            f"Write each as {example}.",
        )
    refuse_unknown(stored, specs(owner), f"{noun} setting")
    return owner(**stored)
