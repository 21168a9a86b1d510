"""A whole result as one line of text, for a project or a front's file.

`stored_pieces` describes the text, and `stored_keys` names the keys of each kind of value.
"""

import zipfile
import zlib
from collections.abc import Sequence
from typing import Any

from ..errors import InputError
from ..model.limits import DefaultCost
from ..model.problem import Demand
from ..model.result import Result
from ..model.score import Score
from ..model.steps import Programme, Redesign, Step
from ..model.trace import TraceRow
from . import stored_keys as keys
from .stored_lines import NetworkLists, load_lines, load_scores
from .stored_pieces import (
    Members,
    head_of,
    head_piece,
    joined,
    json_row,
    members_of,
    rows_of,
    rows_piece,
)
from .stored_problem import load_problem, problem_pieces


class ResultWriter:
    """Does the slow part of storing a result once, so that edited networks are quick to add."""

    def __init__(self, result: Result) -> None:
        self.result, self._lists = result, NetworkLists()
        lists = self._lists
        # From what most runs share to what is this one's own, so that the shared pieces are equal.
        self._pieces = [*problem_pieces(result.problem, lists), *lists.new_pieces()]
        start = lists.score(result.start)
        self._pieces += lists.new_pieces()
        self._networks = [lists.score(network) for network in result.networks]
        head = head_piece(
            start=start,
            consistent=None if result.consistent is None else lists.score(result.consistent),
            default_costs=[keys.DEFAULT_COST.dump(row) for row in result.default_costs],
            programme=result.programme and _dump_programme(result.programme),
            run=keys.RESULT.dump(result),
        )
        trace = (json_row(list(keys.TRACE_ROW.dump(row).values())) for row in result.trace)
        self._pieces += [*lists.new_pieces(), rows_piece("trace", trace), head]

    def text(self, edited: Sequence[Score] = ()) -> str:
        """The result, with `edited` after its own networks."""
        lists = self._lists.branch()
        networks = [*self._networks, *map(lists.score, edited)]
        return joined([*self._pieces, *lists.new_pieces(), head_piece(networks=networks)])


class ResultReader:
    """Results that it reads share one demand in memory where they have the same."""

    def __init__(self) -> None:
        self._demands: dict[bytes, Demand] = {}

    def read(self, text: str) -> Result:
        """The stored result, or an InputError if it is newer or damaged."""
        try:
            return _result(members_of(text), self._demands)
        except (
            ValueError, LookupError, TypeError, EOFError, RuntimeError, zipfile.BadZipFile,
            zlib.error,
        ) as error:  # fmt: skip
            raise InputError(
                "The saved result is damaged and cannot be read.",
                "Open an earlier copy of the project, or run the design again.",
            ) from error


def dump_result(result: Result) -> str:
    """The stored form. Every figure of every network comes back exactly."""
    return ResultWriter(result).text()


def load_result(text: str) -> Result:
    return ResultReader().read(text)


def _result(members: Members, demands: dict[bytes, Demand]) -> Result:
    head, lines = head_of(members), load_lines(members)
    problem = load_problem(members, head, lines, demands)
    scores = load_scores(members, lines, problem.settings)
    return Result(
        problem=problem,
        networks=tuple(scores[position] for position in head["networks"]),
        start=scores[head["start"]],
        consistent=None if head["consistent"] is None else scores[head["consistent"]],
        trace=tuple(TraceRow(**keys.TRACE_ROW.load_row(row)) for row in rows_of(members, "trace")),
        default_costs=tuple(
            DefaultCost(**keys.DEFAULT_COST.load(row)) for row in head.get("default_costs", ())
        ),
        programme=_programme(head["programme"]) if head.get("programme") else None,
        **keys.RESULT.load(head["run"]),
    )


def _dump_programme(programme: Programme) -> dict[str, Any]:
    return {
        **keys.PROGRAMME.dump(programme),
        "steps": [keys.STEP.dump(step) for step in programme.steps],
        "redesign": programme.redesign and keys.REDESIGN.dump(programme.redesign),
    }


def _programme(stored: dict[str, Any]) -> Programme:
    return Programme(
        steps=tuple(Step(**keys.STEP.load(step)) for step in stored["steps"]),
        redesign=stored["redesign"] and Redesign(**keys.REDESIGN.load(stored["redesign"])),
        **keys.PROGRAMME.load(stored),
    )
