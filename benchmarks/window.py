"""How long each of the planner's actions holds the window, in processor time of the main thread."""

from ..core.model.feedback import Feedback
from ..core.model.settings import Settings
from ..core.pipeline import design, improve, prepare
from ..core.results.steps import redesign_of
from ..core.samples.town import sample_town_today
from . import instances
from .bench import Bench, heading, row

_SEARCH_SECONDS, _CHANGES = 60, 3


def window(bench: Bench) -> None:
    from .dock_actions import measure  # The other tables do without QGIS.

    inputs = (
        instances.load("madison+feed", bench.data).inputs if bench.data else sample_town_today()
    )
    settings = Settings.from_dict({"seconds": _SEARCH_SECONDS * bench.share, "threads": 1})
    study = prepare(inputs, settings, Feedback())
    redesign = design(study, Feedback())
    steps = improve(study, Feedback(), _CHANGES, (), redesign_of(redesign))
    title = f"The dock on {'Madison' if bench.data else 'the sample town'}"
    heading(title, "Action", "Longest hold, s", "Main thread in all, s")
    for action, longest, total in measure(redesign, steps):
        row(action, f"{longest:.2f}", f"{total:.2f}")
