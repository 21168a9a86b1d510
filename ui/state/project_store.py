"""Saves the planner's work with the project, and brings it back."""

import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from ...core.errors import InputError
from ...core.model.feedback import Feedback
from ...core.model.settings import Settings
from ..identity import SCOPE
from ..layers.result_layers import is_redrawn_detail
from ..layers.saved_memory_layers import dump_layers, refill_layers
from ..messages import Messages
from ..screen_text import tr
from ..tasks import TaskSlot
from .choices import Choices
from .network_session import NetworkSession
from .sources import Sources
from .stored_networks import KeptNetworks, StoredRuns, dump_networks, load_networks
from .stored_sources import dump_sources, load_sources

# Format 2 holds a list of feeds where format 1 held one. Format 3 has settings and results that
# release 0.2 cannot read. Format 4 has the history, and stores what its runs share once.
FORMAT = 4
_WORK, _SET_ASIDE = "work", "unread_work"
# A new run is drawn before it is made ready for saving.
_PREPARE_AFTER_MS = 2000


class _Entry(NamedTuple):
    """A project's entry whose networks are yet to be loaded, with each run's sources."""

    text: str
    stored: dict[str, Any]
    run_sources: list[Sources]


class ProjectStore(QObject):
    """Keeps all in one project entry, which QGIS preserves even where the plugin is absent.

    An entry that is still loading, or that could not be read, stays until there is a new network.
    Then it is set aside in a second entry, and its networks come back once a release can read it.
    `opened` follows every entry that is read, and `restored` those that hold a network.
    """

    opened = pyqtSignal()
    restored = pyqtSignal()

    def __init__(
        self, project: QgsProject, choices: Choices, session: NetworkSession, messages: Messages
    ):
        super().__init__()
        self.task_slot, self.prepare_slot = TaskSlot(messages), TaskSlot(messages, is_silent=True)
        self._project, self._choices, self._session = project, choices, session
        self._runs = StoredRuns()
        self._unread_text = ""
        self._unloaded: _Entry | None = None
        self._set_aside: list[str] = []
        self._is_restoring = False
        self._preparing = QTimer(self)
        self._preparing.setSingleShot(True)
        self._preparing.timeout.connect(messages.guarded(self._prepare))
        for signal in (choices.sources_changed, choices.settings_changed):
            signal.connect(self._mark_unsaved)
        for signal in (session.network_changed, session.scenarios_changed, session.history_changed):
            signal.connect(self._note_networks)

    def forget(self) -> None:
        self.task_slot.drop()
        self._preparing.stop()
        self._runs = StoredRuns()
        self._unread_text, self._unloaded, self._set_aside = "", None, []
        with self._restoring():
            self._session.reset()
            self._choices.set_sources(Sources())
            self._choices.set_settings(Settings())

    def write(self) -> None:
        self._preparing.stop()
        choices, project = self._choices, self._project
        if self._unread_text and self._session.network is not None:
            self._set_aside.append(self._unread_text)
            self._unread_text, self._unloaded = "", None
        if self._unloaded is not None:
            networks = self._unloaded.stored["networks"]
            for run, sources in zip(networks["runs"], self._unloaded.run_sources, strict=True):
                # The project may be going to another folder.
                run["sources"] = dump_sources(sources, project)
        elif self._unread_text:
            return
        else:
            networks = dump_networks(self._networks(), self._runs, project)
        stored = {
            "format": FORMAT,
            "sources": dump_sources(choices.sources, project),
            "settings": choices.settings.to_dict(),
            "layers": dump_layers(project, is_redrawn_detail),
            "networks": networks,
        }
        is_blank = (choices.sources, choices.settings) == (Sources(), Settings())
        has_work = not is_blank or stored["layers"] or networks["runs"] or self._set_aside
        _write_entry(project, _WORK, stored if has_work else None)
        _write_entry(project, _SET_ASIDE, self._set_aside)

    def read(self) -> None:
        self.forget()
        project, runs = self._project, self._runs
        set_aside, _ = project.readEntry(SCOPE, _SET_ASIDE, "[]")
        self._set_aside = [set_aside]
        with suppress(ValueError, TypeError):
            self._set_aside = list(map(str, json.loads(set_aside)))
        self._unread_text, _ = project.readEntry(SCOPE, _WORK)
        if not self._unread_text:
            return
        entry, earlier = _parsed(self._unread_text, project), []
        with _damage_named(), self._restoring():
            self._choices.set_sources(load_sources(entry.stored["sources"], project))
            self._choices.set_settings(Settings.from_dict(entry.stored["settings"]))
        for text in self._set_aside:
            with suppress(InputError):
                earlier.append(_parsed(text, project))
        self._unloaded = entry
        self.task_slot.start(
            tr("Opening saved networks"),
            lambda feedback: _load(entry, earlier, runs, feedback),
            self._take,
        )

    def _take(self, answer: tuple[KeptNetworks, list[str]]) -> None:
        networks, recovered = answer
        self._set_aside = [x for x in self._set_aside if x not in (self._unread_text, *recovered)]
        self._unread_text, self._unloaded = "", None
        with self._restoring():
            self._session.reset(*networks)
        self.opened.emit()
        if self._session.network is not None:
            self.restored.emit()

    def _networks(self) -> KeptNetworks:
        session = self._session
        return KeptNetworks(session.network, dict(session.scenarios), list(session.history))

    def _prepare(self) -> None:
        networks, runs = self._networks(), self._runs
        self.prepare_slot.start(
            tr("Preparing networks for saving"),
            lambda feedback: runs.prepare(networks, feedback),
            lambda _: None,
        )

    @contextmanager
    def _restoring(self) -> Iterator[None]:
        self._is_restoring = True
        try:
            yield
        finally:
            self._is_restoring = False

    def _mark_unsaved(self) -> None:
        if not self._is_restoring:
            self._project.setDirty(True)

    def _note_networks(self) -> None:
        if not self._is_restoring:
            self._project.setDirty(True)
            self._preparing.start(_PREPARE_AFTER_MS)


def _write_entry(project: QgsProject, key: str, value: Any) -> None:
    """Stores a value as JSON, or removes the entry if the value is empty."""
    if value:
        text = json.dumps(value, separators=(",", ":"))
        # Qt moves the whole rest of a text for each character that it escapes in XML, which takes
        # a minute in a town whose stops have names such as "Main & 1st". JSON escapes them first.
        for character in "&<>":
            text = text.replace(character, f"\\u{ord(character):04x}")
        project.writeEntry(SCOPE, key, text)
    elif project.readEntry(SCOPE, key)[0]:
        project.removeEntry(SCOPE, key)


def _parsed(text: str, project: QgsProject) -> _Entry:
    """Reads what needs the project, and so the main thread, and refills the entry's layers."""
    with _damage_named():
        stored = json.loads(text)
        if stored["format"] > FORMAT:
            raise InputError(
                tr("This project was saved by a newer Transit Designer."),
                tr("Update the plugin to see its networks. They stay in the project meanwhile."),
            )
        refill_layers(project, stored["layers"])
        runs = stored["networks"]["runs"]
        return _Entry(text, stored, [load_sources(run["sources"], project) for run in runs])


def _load(
    entry: _Entry, set_aside: list[_Entry], runs: StoredRuns, feedback: Feedback
) -> tuple[KeptNetworks, list[str]]:
    """The entry's networks, joined by those set aside that can be read, and the latter's texts."""

    def networks_of(item: _Entry) -> KeptNetworks:
        with _damage_named():
            return load_networks(item.stored["networks"], item.run_sources, runs, feedback)

    networks, recovered = networks_of(entry), []
    for item in set_aside:
        with suppress(InputError):
            networks = networks.with_recovered(networks_of(item))
            recovered.append(item.text)
    return networks, recovered


@contextmanager
def _damage_named() -> Iterator[None]:
    try:
        yield
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise InputError(
            tr("The work that Transit Designer saved in this project is damaged."),
            tr("Open an earlier copy of the project, or choose the data and run again."),
        ) from error
