"""The session's networks as a project stores them: each run once, and what runs share once."""

import threading
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

from qgis.core import QgsProject

from ...core.model.feedback import Feedback
from ...core.model.score import Score
from ...core.results.storage import ResultReader, ResultWriter
from ...core.results.stored_keys import Key, Keys
from ...core.results.stored_pieces import shared_pieces, text_from_pieces
from ..screen_text import tr
from .run_networks import FinishedRun, RunNetwork
from .sources import Sources
from .stored_sources import dump_sources

RUN = Keys(
    Key("fingerprint"),
    Key("question", default=""),
    Key("finished_at", default=None),
)


class KeptNetworks(NamedTuple):
    in_hand: RunNetwork | None
    scenarios: dict[str, RunNetwork]
    history: list[RunNetwork]

    def edits_by_run(self) -> dict[FinishedRun, list[Score]]:
        """Every run that some network belongs to, with those of them that are edited."""
        runs: dict[FinishedRun, list[Score]] = {}
        for network in filter(None, (self.in_hand, *self.scenarios.values(), *self.history)):
            edited = runs.setdefault(network.finished_run, [])
            if network.is_edited and _position(network.score, edited) is None:
                edited.append(network.score)
        return runs

    def with_recovered(self, other: "KeptNetworks") -> "KeptNetworks":
        """With the other's networks as scenarios, under names that are free."""
        scenarios = dict(self.scenarios)
        unnamed = filter(None, (other.in_hand, *other.history))
        for name, network in (*other.scenarios.items(), *((x.title, x) for x in unnamed)):
            if _position(network.score, [x.score for x in scenarios.values()]) is None:
                while name in scenarios:
                    name = tr("{0} (recovered)").format(name)
                scenarios[name] = network
        return self._replace(scenarios=scenarios)


class StoredRun(NamedTuple):
    """The stored form of a run's result, with `edited` after the networks of its front."""

    text: str
    edited: Sequence[Score]


class StoredRuns:
    """Keeps each run's stored form, so that saving need not work it out. Any thread may ask."""

    def __init__(self) -> None:
        self._stored: WeakKeyDictionary[FinishedRun, StoredRun] = WeakKeyDictionary()
        self._last_writer: ResultWriter | None = None
        self._lock = threading.Lock()

    def of(self, run: FinishedRun, edited: Sequence[Score]) -> StoredRun:
        with self._lock:
            known = self._stored.get(run)
            if known is None or any(_position(score, known.edited) is None for score in edited):
                if self._last_writer is None or self._last_writer.result is not run.result:
                    self._last_writer = ResultWriter(run.result)
                self._stored[run] = StoredRun(self._last_writer.text(edited), edited)
            return self._stored[run]

    def add(self, run: FinishedRun, stored: StoredRun) -> None:
        with self._lock:
            self._stored[run] = stored

    def prepare(self, networks: KeptNetworks, feedback: Feedback) -> None:
        for run, edited in networks.edits_by_run().items():
            feedback.check()
            self.of(run, edited)


def dump_networks(networks: KeptNetworks, runs: StoredRuns, project: QgsProject) -> dict[str, Any]:
    stored = {run: runs.of(run, edited) for run, edited in networks.edits_by_run().items()}
    pieces, results = shared_pieces(item.text for item in stored.values())

    def reference(network: RunNetwork) -> dict[str, Any]:
        run = network.finished_run
        position: int | str | None = "start"
        if network.score is not run.result.start:
            position = _position(network.score, (*run.result.networks, *stored[run].edited))
        return {
            "run": list(stored).index(run),
            "network": "consistent" if position is None else position,
        }

    return {
        "in_hand": networks.in_hand and reference(networks.in_hand),
        "scenarios": [{"name": name, **reference(x)} for name, x in networks.scenarios.items()],
        "history": [reference(network) for network in networks.history],
        "runs": [
            {
                **RUN.dump(run),
                "sources": dump_sources(run.sources, project),
                "front_size": len(run.result.networks),
                "result": result,
            }
            for run, result in zip(stored, results, strict=True)
        ],
        "pieces": pieces,
    }


def load_networks(
    stored: Mapping[str, Any], sources: Sequence[Sources], runs: StoredRuns, feedback: Feedback
) -> KeptNetworks:
    """`sources` are each run's. `runs` is given their stored forms, in the present format."""
    loaded = list(_load_runs(stored, sources, runs, feedback))

    def resolve(reference: Mapping[str, Any]) -> RunNetwork:
        (run, scores), position = loaded[reference["run"]], reference["network"]
        named = {"start": run.result.start, "consistent": run.result.consistent}
        return RunNetwork(run, named.get(position) or scores[position])

    networks = KeptNetworks(
        stored["in_hand"] and resolve(stored["in_hand"]),
        {item["name"]: resolve(item) for item in stored["scenarios"]},
        [resolve(item) for item in stored.get("history", ())],
    )
    runs.prepare(networks, feedback)
    return networks


def _load_runs(
    stored: Mapping[str, Any], sources: Sequence[Sources], runs: StoredRuns, feedback: Feedback
) -> Iterator[tuple[FinishedRun, Sequence[Score]]]:
    """Each run, with its front and then its edited networks."""
    reader, pieces = ResultReader(), stored.get("pieces")
    for row, its_sources in zip(stored["runs"], sources, strict=True):
        feedback.check()
        # Up to format 3, each run holds its whole text.
        text = row["result"] if pieces is None else text_from_pieces(pieces, row["result"])
        whole, size = reader.read(text), row["front_size"]
        result = replace(whole, networks=whole.networks[:size])
        run = FinishedRun(result, its_sources, **RUN.load(row))
        if pieces is not None:
            runs.add(run, StoredRun(text, whole.networks[size:]))
        yield run, whole.networks


def _position(score: Score, scores: Sequence[Score]) -> int | None:
    return next((position for position, other in enumerate(scores) if other is score), None)
