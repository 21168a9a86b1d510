"""The six questions that the dock answers, and the choices that each of them reads."""

from dataclasses import replace
from typing import NamedTuple

from .sources import NewPlace, Sources


class Question(NamedTuple):
    """`action` is the text of the button that asks it."""

    title: str
    meaning: str
    action: str


# A project stores these keys with its runs.
QUESTIONS = {
    "today": Question(
        "How good is today?",
        "Put today's network on the map, with its journey times and its cost.",
        "Score today",
    ),
    "retime": Question(
        "Retime it",
        "Move today's trips to better minutes, with the same routes and no more buses.",
        "Find better minutes",
    ),
    "improve": Question(
        "Improve it",
        "Find the few changes that are most worth making, within today's cost.",
        "Find the steps",
    ),
    "save": Question(
        "Save money",
        "Cut today's cost with the least harm, then win back what a few changes can.",
        "Find the savings",
    ),
    "serve": Question(
        "Serve a place",
        "Mark its stops on the map, and get the few best ways to bring a bus there.",
        "Find the ways",
    ),
    "redesign": Question(
        "Redesign it",
        "Design the whole network anew.",
        "Design a network",
    ),
}


def sources_for(question: str, sources: Sources) -> Sources:
    """Without the choices that the dock does not show under this question."""
    if question == "today":
        sources = replace(sources, only=(), only_area=())
    return sources if question == "serve" else replace(sources, place=NewPlace())
