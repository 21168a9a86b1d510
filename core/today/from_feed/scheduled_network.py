"""Today's network as the operator runs it: every pattern, with its departures and its times."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...model.design_basis import DesignBasis
from ...model.feedback import Feedback, FeedbackWithoutWarnings, PartOfStage
from ...model.line import Line, Network, Role, Run
from ...model.operation import Operation
from ...model.periods import Period, clock_text
from ...model.router import Router
from ...model.schedule import with_runs
from ...model.settings import Settings
from ...model.stops import Station
from ...model.timetable_totals import TimetableTotals
from ...model.wording import counted, listed
from ...reading.gtfs.feed import Feed, Pattern, Route
from ..day_profile import resolve_periods
from ..line_names import name_variants, with_unique_names
from ..running_times import RunningTimes
from .matching import fit_to_map, grouped_variants
from .operation import read_operation
from .other_modes import other_mode_pieces, track_run
from .roles import assign_roles, roles_beside, route_labels
from .totals import share_on_map, timetable_totals
from .trip_times import TripTimes, fit_time_factors, times_of, with_timetable
from .variants import Variant, pair_whole_runs

_SHORT_DAY_HOURS = 8


@dataclass(frozen=True, eq=False)
class ScheduledNetwork:
    """`stations` are the router's, then those that only other modes serve.

    `routes` has the name and the role of each route on the map.
    """

    lines: Network
    periods: tuple[Period, ...]
    stations: tuple[Station, ...]
    running_times: RunningTimes
    totals: TimetableTotals
    operation: Operation
    routes: Mapping[Route, tuple[str, Role]]


def scheduled_network(
    feed: Feed,
    router: Router,
    settings: Settings,
    feedback: Feedback,
    known: Mapping[Route, tuple[str, Role]] | None = None,
) -> ScheduledNetwork:
    """`known` are the names and roles that routes have on the day designed for, if not this one."""
    # How the feed was fitted to the map belongs with the check against the timetable.
    notes = FeedbackWithoutWarnings(feedback)
    buses, outside, plane = fit_to_map(feed, router, notes)
    pieces, more_stations = other_mode_pieces(feed, router, plane, settings.walk_m, feedback)
    others = grouped_variants(pieces, lambda piece: track_run(piece, plane), PartOfStage(feedback))
    stations = router.stations + more_stations

    patterns: defaultdict[Route, list[Pattern]] = defaultdict(list)
    for pattern in feed.patterns + feed.other_patterns:
        patterns[pattern.route].append(pattern)
    running = dict.fromkeys(variant.route for variant in buses + others)
    every_label = route_labels({**(known or {}), **running})
    labels = {route: every_label[route] for route in running}
    on_map = {v.route: share_on_map(patterns[v.route], outside) for v in buses}
    roles = defaultdict[Route, Role](lambda: "background")
    if known is None:
        earlier = feed.basis.roles if feed.basis else {}
        roles.update(assign_roles(patterns, on_map, labels, settings, feedback, earlier))
    else:
        roles.update(roles_beside(known, on_map, labels, settings))
    if others:
        names = dict.fromkeys(labels[variant.route] for variant in others)
        feedback.warn(
            f"Passengers may also take {counted(len(names), 'route')} of rail, tram, metro or "
            f"ferry, not paid for or changed ({listed(names)})."
        )

    times = {variant: times_of(variant.pieces, variant.run.km) for variant in buses + others}
    periods = _add_timetable(buses, others, times, roles, settings, feed.basis)
    _warn_of_short_day(periods, settings, feedback)
    _warn_of_added_periods(periods, settings, feedback)
    timetabled = [v.run for v in buses if v.run.seconds]
    running_times = RunningTimes(router, settings, timetabled)
    if settings.running_times == "timetable":
        for variant in buses:
            feedback.check()
            timed = running_times.with_set_speeds if variant.run.seconds else running_times.timed
            variant.run = timed(variant.run)

    lines: list[Line] = []
    for route, label in labels.items():
        blank = Line(Run(), Run(), 0, label, route=label, role=roles[route], mode=route.mode)
        pairs = pair_whole_runs([variant for variant in buses + others if variant.route == route])
        own = [
            with_runs(
                replace(blank, exact_times=pair[0].exact_times), [x.run for x in pair], periods
            )
            for pair in pairs
        ]
        lines += name_variants(own, stations)
    today = with_unique_names(lines)
    operation = read_operation(feed, times, labels, today, stations, periods, settings)
    paid = {labels[route]: patterns[route] for route in on_map if roles[route] != "background"}
    bus_pieces = [piece for variant in buses for piece in variant.pieces]
    totals = timetable_totals(feed, paid, bus_pieces, outside, plane, feedback.part(0.9, 1))
    totals = replace(totals, notes=tuple(notes.warnings))
    routes = {route: (label, roles[route]) for route, label in labels.items()}
    return ScheduledNetwork(today, periods, stations, running_times, totals, operation, routes)


def _add_timetable(
    buses: list[Variant],
    others: list[Variant],
    times: Mapping[Variant, TripTimes],
    roles: Mapping[Route, Role],
    settings: Settings,
    basis: DesignBasis | None,
) -> tuple[Period, ...]:
    """Give each variant's run its departures and times, and find the periods from them."""
    usual = [times[v] for v in buses if roles[v.route] == "regular"] or [times[v] for v in buses]
    periods = resolve_periods(settings, np.concatenate([item.departures for item in usual]))
    if basis and settings.is_default("periods"):
        periods = tuple(Period(*own) for own in basis.periods)
    fitted, use_times = fit_time_factors(usual, periods), settings.running_times == "timetable"
    if use_times:
        is_set = {item.name for item in settings.periods if item.time_factor is not None}
        periods = tuple(
            period if period.name in is_set else period._replace(time_factor=factor)
            for period, factor in zip(periods, fitted.tolist(), strict=True)
        )
    for variant in buses:
        variant.run = with_timetable(variant.run, times[variant], periods, fitted, use_times)
    # Trains are not held up by the traffic, whatever is set for buses.
    level = [period._replace(time_factor=1.0) for period in periods]
    for variant in others:
        variant.run = with_timetable(variant.run, times[variant], level, np.ones(len(level)), True)
    for variant in times:
        variant.run = _with_restrictions(variant)
    return periods


def _with_restrictions(variant: Variant) -> Run:
    """The run with the calls at which its busiest pattern takes up or sets down nobody.

    Several calls at one station are one, which allows whatever any of them does.
    """
    piece = max(variant.pieces, key=lambda item: item.pattern.trips)
    pattern = piece.pattern

    def barred(positions: frozenset[int]) -> tuple[int, ...]:
        return tuple(call for call, visit in enumerate(piece.visits) if positions.issuperset(visit))

    return replace(
        variant.run,
        no_boarding=barred(pattern.no_boarding),
        no_alighting=barred(pattern.no_alighting),
    )


def _warn_of_added_periods(
    periods: Sequence[Period], settings: Settings, feedback: Feedback
) -> None:
    names = {item.name for item in settings.periods}
    added = [period for period in periods if period.name not in names]
    if names and added:
        hours = (f"{clock_text(period.start)} to {clock_text(period.end)}" for period in added)
        feedback.warn(
            f"Many of the feed's buses run outside the setting 'periods', so periods were added "
            f"({listed(hours)}), with {sum(period.trip_share for period in added):.0%} of the "
            "trips. List those hours too, to name them or set their shares."
        )


def _warn_of_short_day(periods: Sequence[Period], settings: Settings, feedback: Feedback) -> None:
    if settings.periods and sum(period.minutes for period in periods) < _SHORT_DAY_HOURS * 60:
        feedback.warn(
            f"The feed's buses run only from about {clock_text(periods[0].start)} to "
            f"{clock_text(periods[-1].end)}, so every figure for a day is for those hours. Give "
            "the demand of those hours too."
        )
