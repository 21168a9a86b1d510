"""Keeps the slow stages of one run for the next, for as long as all that they read is the same.

What a stage reads is recorded as it runs. Layers, tables and feeds are compared by their
contents, so no edit can go unnoticed.
"""

import hashlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, fields
from datetime import date
from pathlib import Path
from typing import Any, TypeVar

from ..model.feedback import Feedback, ForwardedFeedback
from ..model.records import Inputs, Layer, Table
from ..model.settings import Settings

Made = TypeVar("Made")

_BLOCK_BYTES = 1 << 20


@dataclass(frozen=True, eq=False)
class _Kept:
    read: dict[tuple[type, str], Any]
    made_from: Sequence[object]
    also: object
    made: Any
    warnings: list[str]


class Reuse:
    """The latest answer of each stage. It serves one job at a time."""

    def __init__(self) -> None:
        self._kept: dict[str, _Kept] = {}

    def get(
        self,
        stage: str,
        make: Callable[[Inputs, Settings, Feedback], Made],
        inputs: Inputs,
        settings: Settings,
        feedback: Feedback,
        made_from: Sequence[object] = (),
        also: object = None,
    ) -> Made:
        """What `make` gives, or gave, with its warnings.

        It must read the inputs and settings that it is handed, and its answer must not go on
        reading them. `made_from` are earlier stages' answers, which must be the very same objects
        as before. `also` is anything else that it depends on, which must be equal.
        """
        if not self._holds(stage, (inputs, inputs.fields, settings), made_from, also):
            # Dropped first, so that the old answer and the new are not in memory together.
            self.forget(stage)
            own, read = _StageFeedback(feedback), dict[tuple[type, str], Any]()
            watched = _watched(inputs, read)
            vars(watched)["fields"] = _watched(inputs.fields, read)
            made = make(watched, _watched(settings, read), own)
            self._kept[stage] = _Kept(read, made_from, also, made, own.warnings)
            own.outer = Feedback()  # The answer may hold on to it, and the job be cancelled later.
        kept = self._kept[stage]
        for warning in kept.warnings:
            feedback.warn(warning)
        return kept.made

    def forget(self, stage: str) -> None:
        self._kept.pop(stage, None)

    def _holds(
        self, stage: str, records: Sequence[object], made_from: Sequence[object], also: object
    ) -> bool:
        kept, now = self._kept.get(stage), {type(record): record for record in records}
        return (
            kept is not None
            and kept.also == also
            and all(old is new for old, new in zip(kept.made_from, made_from, strict=True))
            and all(_state(now[kind], name) == was for (kind, name), was in kept.read.items())
        )


class NoReuse(Reuse):
    """For a door that runs once: it neither compares nor keeps anything."""

    def get(
        self,
        stage: str,
        make: Callable[[Inputs, Settings, Feedback], Made],
        inputs: Inputs,
        settings: Settings,
        feedback: Feedback,
        made_from: Sequence[object] = (),
        also: object = None,
    ) -> Made:
        return make(inputs, settings, feedback)


NO_REUSE = NoReuse()


def _watched(record: Any, read: dict[tuple[type, str], Any]) -> Any:
    """A copy of a dataclass that notes in `read` the state of each field that is looked at."""
    kind = type(record)
    # The names in `fields` are watched one by one, and `given` is part of each setting's state.
    names = {field.name for field in fields(record)} - {"fields", "given"}

    def look_up(self: object, name: str) -> Any:
        if name in names and (kind, name) not in read:
            read[kind, name] = _state(record, name)
        return object.__getattribute__(self, name)

    watched: Any = object.__new__(type(kind.__name__, (kind,), {"__getattribute__": look_up}))
    vars(watched).update(vars(record))
    return watched


def _state(record: object, name: str) -> tuple[Any, bool]:
    """A field's contents, and whether it is a setting that the planner has set."""
    return _contents(getattr(record, name)), name in getattr(record, "given", ())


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
