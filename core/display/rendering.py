"""Fills the templates of the web pages. All text that goes in is escaped."""

import base64
import io
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from matplotlib.figure import Figure

from ..model.figures_in_words import percent, rounded, time_of_day
from ..model.place_names import tidy_name
from ..model.problem import Problem
from ..model.vocabulary import Vocabulary
from ..model.wording import counted
from ..results.colours import text_colour
from .rewording import reword_chart, reworded_page
from .styles.qml import printable


def render(template: str, problem: Problem, names: Iterable[str], **values: Any) -> str:
    """A whole page, in the words of what is carried. The user's own `names` are not reworded.

    A template tidies a stop's name with the filter `place`, and a sentence with `tidy()`.
    """
    places = [station.name for station in problem.stations]
    agency = problem.week.agency[0] if problem.week else ""
    vocabulary = problem.vocabulary.keeping([*names, agency, *map(tidy_name, places)])
    page = (
        _templates()
        .get_template(template)
        .render(
            agency=agency,
            currency=problem.currency,
            tidy=problem.tidy,
            png=lambda figure: _png(figure, vocabulary),
            **values,
        )
    )
    return reworded_page(printable(page), vocabulary)


@cache
def _templates() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        number=lambda value, digits=0: f"{value:,.{digits}f}",
        counted=counted,
        percent=percent,
        place=tidy_name,
        rounded=rounded,
        text_colour=cache(text_colour),
        time_of_day=time_of_day,
    )
    return environment


def _png(figure: Figure, vocabulary: Vocabulary) -> str:
    """A chart as an address that holds the picture itself."""
    reword_chart(figure, vocabulary)
    drawn = io.BytesIO()
    figure.savefig(drawn, format="png", dpi=240, metadata={"Software": None})
    return f"data:image/png;base64,{base64.b64encode(drawn.getvalue()).decode()}"
