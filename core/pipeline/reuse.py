"""Keeps the slow stages of one run for the next, for as long as all that they read is the same.

Layers, tables and feeds are compared by their contents, so no edit can go unnoticed.
"""

import hashlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from ..model.feedback import Feedback, ForwardedFeedback
from ..model.records import Inputs, Layer, Table
from ..model.settings import Settings
from ..model.specs import specs

Made = TypeVar("Made")

_BLOCK_BYTES = 1 << 20


class Stage(NamedTuple):
    """All that a stage reads, by name, of `Inputs`, of its `fields` and of `Settings`."""

    name: str
    inputs: tuple[str, ...] = ()
    fields: tuple[str, ...] = ()
    settings: tuple[str, ...] = ()


_OF_TIMETABLES = (
    *("by_periods", "periods", "service_hours", "running_times", "speed_kmh", "dwell_s", "walk_m"),
    *("layover_min", "set_aside_routes", "background_routes", "least_share_on_map"),
)
_OF_SCORING = (
    *(x for x, spec in specs(Settings).items() if spec.group in ("service", "fleet", "passengers")),
    *("cost", "max_trip_min", "max_loss_min", "engine", "threads"),
)

FEED = Stage("feed", ("gtfs", "day"))
ROUTER = Stage(
    "router",
    ("stops", "roads", "links"),
    ("stop_id", "stop_name", "terminal", "oneway", "road_class", "road_speed"),
    (*(x for x, spec in specs(Settings).items() if spec.group == "streets"), "walk_m"),
)
TODAY = Stage("today", settings=_OF_TIMETABLES)
LINES = Stage(
    "lines",
    ("lines", "carry_over"),
    ("line_name", "headway"),
    (*_OF_TIMETABLES, "max_headway_min", "vehicles"),
)
DEMAND = Stage(
    "demand",
    (
        *("stops", "links", "demand", "demand_rows", "zones", "trips", "weight", "attraction"),
        "depots",
    ),
    ("zone_id", "origin_column", "destination_column", "trips_column"),
    ("periods", "gravity_km", "mean_trip_km", "zone_reach_m"),
)
COUNTED_DEMAND = DEMAND._replace(
    inputs=(*DEMAND.inputs, "boardings", "alightings", "counts", "route_counts", "fit_to"),
    settings=_OF_SCORING,
)
START_SCORE = Stage("start score", settings=_OF_SCORING)


@dataclass(frozen=True, eq=False)
class _Kept:
    key: list[Any]
    made_from: Sequence[object]
    made: Any
    warnings: list[str]


class Reuse:
    """The latest answer of each stage. It serves one job at a time."""

    def __init__(self) -> None:
        self._kept: dict[str, _Kept] = {}

    def get(
        self,
        stage: Stage,
        make: Callable[[Feedback], Made],
        inputs: Inputs,
        settings: Settings,
        feedback: Feedback,
        made_from: Sequence[object] = (),
        also: object = None,
    ) -> Made:
        """What `make` gives, or gave, with its warnings.

        `made_from` are earlier stages' answers, which must be the very same objects as before.
        `also` is anything else that it depends on, which must be equal.
        """
        key = [
            [_contents(getattr(inputs, name)) for name in stage.inputs],
            [getattr(inputs.fields, name) for name in stage.fields],
            [getattr(settings, name) for name in stage.settings],
            settings.given.intersection(stage.settings),
            also,
        ]
        if not self._holds(stage, key, made_from):
            # Dropped first, so that the old answer and the new are not in memory together.
            self.forget(stage)
            own = _StageFeedback(feedback)
            self._kept[stage.name] = _Kept(key, made_from, make(own), own.warnings)
            own.outer = Feedback()  # The answer may hold on to it, and the job be cancelled later.
        kept = self._kept[stage.name]
        for warning in kept.warnings:
            feedback.warn(warning)
        return kept.made

    def forget(self, stage: Stage) -> None:
        self._kept.pop(stage.name, None)

    def _holds(self, stage: Stage, key: list[Any], made_from: Sequence[object]) -> bool:
        kept = self._kept.get(stage.name)
        if kept is None or kept.key != key:
            return False
        return all(old is new for old, new in zip(kept.made_from, made_from, strict=True))


class NoReuse(Reuse):
    """For a door that runs once: it neither compares nor keeps anything."""

    def get(
        self,
        stage: Stage,
        make: Callable[[Feedback], Made],
        inputs: Inputs,
        settings: Settings,
        feedback: Feedback,
        made_from: Sequence[object] = (),
        also: object = None,
    ) -> Made:
        return make(feedback)


NO_REUSE = NoReuse()


class _StageFeedback(ForwardedFeedback):
    def warn(self, message: str) -> None:
        super().warn(message)
        self.outer.warn(message)


def _contents(value: Any) -> Any:
    """Something small that is equal only if the value reads the same."""
    if isinstance(value, tuple):
        return [_contents(item) for item in value]
    if not isinstance(value, Layer | Table | Path):
        return value
    digest = hashlib.sha256()
    try:
        for piece in _pieces(value):
            digest.update(len(piece).to_bytes(8, "little") + piece)
    except OSError:
        return object()  # Equal to nothing, so the reader is called, and says what is wrong.
    return digest.digest()


def _pieces(value: Layer | Table | Path) -> Iterator[bytes]:
    if isinstance(value, Table):
        yield ascii((value.source, value.rows)).encode()
    elif isinstance(value, Layer):
        head = value.source, value.fields, value.crs, value.restrictions, len(value.features)
        yield ascii((*head, value.barriers is None)).encode()
        for feature in (*value.features, *(value.barriers or ())):
            yield ascii((feature.fid, dict(feature.attributes))).encode()
            yield b"" if feature.geometry is None else feature.geometry.wkb
    else:
        # Which day of a feed is typical, and whether it has expired, depend on the date.
        yield ascii((value, date.today())).encode()
        in_folder = (x for x in value.glob("*") if x.suffix.lower() == ".txt" and x.is_file())
        for path in sorted(in_folder) if value.is_dir() else [value]:
            yield ascii(path).encode()
            with path.open("rb") as file:
                while block := file.read(_BLOCK_BYTES):
                    yield block
