"""Puts whole pages, charts and styles into the words of what a network carries."""

import html
import re

from matplotlib.figure import Figure
from matplotlib.text import Text

from ..model.vocabulary import Vocabulary

_SHOWN_ATTRIBUTE = re.compile(r'( (?:alt|title|label|aria-label)=")([^"]*)')
_TAG = re.compile(r"(<style.*?</style>|<[^>]*>)", re.DOTALL)


def reworded_page(page: str, vocabulary: Vocabulary) -> str:
    """HTML with its text and its tips reworded."""
    if not vocabulary.is_freight:
        return page
    return "".join(
        reworded_labels(part, vocabulary) if k % 2 else _escaped(part, vocabulary)
        for k, part in enumerate(_TAG.split(page))
    )


def reworded_labels(markup: str, vocabulary: Vocabulary) -> str:
    """HTML or a QGIS style, with the attributes that a reader sees reworded."""
    if not vocabulary.is_freight:
        return markup
    return _SHOWN_ATTRIBUTE.sub(lambda found: found[1] + _escaped(found[2], vocabulary), markup)


def reword_chart(figure: Figure, vocabulary: Vocabulary) -> None:
    if vocabulary.is_freight:
        for text in figure.findobj(Text):
            text.set_text(vocabulary(text.get_text()))


def _escaped(text: str, vocabulary: Vocabulary) -> str:
    return html.escape(vocabulary(html.unescape(text)))
