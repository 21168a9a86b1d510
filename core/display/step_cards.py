"""A programme's steps, or its ways to serve a place, as short cards for every door."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..model.figures_in_words import percent
from ..model.problem import Problem
from ..model.result import Result, within
from ..model.score import Score
from ..model.wording import counted, joined
from ..results.steps import StepRow, redesign_text, step_rows

# A smaller change in the passengers' time is called none.
_NOTICED_HOURS = 0.5


class StepFigure(NamedTuple):
    """`change` is against the network before. `against_today` is blank if that is today's."""

    label: str
    change: str
    against_today: str = ""

    @property
    def text(self) -> str:
        today = f" (against today: {self.against_today})" if self.against_today else ""
        return f"{self.label}: {self.change}{today}."


class StepCard(NamedTuple):
    """Plain text with tidy names. `name` is such as "Step 2" or "Option 1".

    The cards of one programme have `figures` with the same labels.
    """

    row: StepRow
    name: str
    title: str
    details: Sequence[str]
    figures: Sequence[StepFigure]
    losses: Sequence[str]


def step_name(result: Result, row: StepRow) -> str:
    return f"{'Option' if result.to_serve else 'Step'} {row.number}"


def step_cards(result: Result) -> list[StepCard]:
    """A step that an earlier release stored has only its sentence, which is then its title."""
    problem = result.problem
    is_serving = bool(result.to_serve)

    def say(text: str) -> str:
        return problem.tidy(problem.vocabulary(text))

    def card(row: StepRow) -> StepCard:
        figures = (_option_figures if is_serving else _step_figures)(result, row)
        return StepCard(
            row,
            step_name(result, row),
            say(row.step.title or row.step.sentence),
            [*map(say, row.step.details)],
            [StepFigure(*map(say, figure)) for figure in figures],
            [*map(say, _losses(row))],
        )

    return [*map(card, step_rows(result))]


def steps_opening(result: Result) -> str:
    """How the cards relate to each other and to today."""
    problem, programme = result.problem, result.programme
    if programme is None or not programme.steps:
        return ""
    if programme.to_serve:
        places = problem.tidy(joined([problem.stations[x].name for x in programme.to_serve], 4))
        if not programme.steps[1:]:
            return problem.vocabulary(f"One way was found to bring a bus to {places}.")
        return problem.vocabulary(
            f"These are alternative ways to bring a bus to {places}, the cheapest first. "
            "Each is compared with today, and only one is needed."
        )
    if not programme.steps[1:]:
        return ""
    budget = f" and be within the budget of {problem.cost_text(result.max_cost or 0)}"
    is_within = all(within(x.cost, result.max_cost) for x in result.networks[1:])
    return (
        "Each step builds on those before it. You can stop after any of them"
        f"{budget if result.max_cost and is_within else ''}."
    )


def step_texts(result: Result) -> list[str]:
    """A paragraph for each card, then any on why there are no more and on the full redesign."""
    programme = result.programme
    if programme is None:
        return []
    texts = [steps_opening(result)]
    for card in step_cards(result):
        figures = " ".join(figure.text for figure in card.figures)
        lines = (*card.details, figures, *card.losses, f"Its id is {card.row.step.id}")
        texts.append("\n  ".join((f"{card.name}. {card.title}", *lines)))
    redesign = redesign_text(programme.redesign) if programme.redesign else ""
    texts += map(result.problem.vocabulary, (result.problem.tidy(programme.ending), redesign))
    return list(filter(None, texts))


def _step_figures(result: Result, row: StepRow) -> Iterator[StepFigure]:
    """Each against the step before, and then against today where that is another network."""
    problem, today = result.problem, result.start
    own, in_all = (
        (_time_change(gain), _cost_change(problem, old, row.after), _fleet_change(old, row.after))
        for old, gain in ((row.before, row.gain), (today, row.total_gain))
    )
    for label, step, total in zip(("Journeys", "Cost", "Buses"), own, in_all, strict=True):
        yield StepFigure(label, step, "" if row.network == 1 else total)


def _option_figures(result: Result, row: StepRow) -> Iterator[StepFigure]:
    yield StepFigure("Cost", _cost_change(result.problem, row.before, row.after))
    yield StepFigure("Buses", _fleet_change(row.before, row.after))
    hours = row.step.present_riders_hours
    change = "not known" if hours is None else "no change"
    if hours and abs(hours) > _NOTICED_HOURS:
        change = f"{'lose' if hours > 0 else 'save'} {counted(abs(hours), 'hour')} a day in all"
    yield StepFigure("Present riders", change)


def _time_change(gain: float) -> str:
    if abs(gain) < 0.00005:
        return "no change"
    share = f"{abs(gain):.2%}" if abs(gain) < 0.001 else percent(abs(gain))
    return f"{share} {'quicker' if gain > 0 else 'slower'}"


def _cost_change(problem: Problem, before: Score, after: Score) -> str:
    change = after.cost - before.cost
    if not round(change):
        return "no change"
    return f"{problem.cost_text(abs(change))} {'more' if change > 0 else 'less'}"


def _fleet_change(before: Score, after: Score) -> str:
    change = after.fleet - before.fleet
    return f"{abs(change):,} {'more' if change > 0 else 'fewer'}" if change else "no change"


def _losses(row: StepRow) -> Iterator[str]:
    if riders := round(row.step.counted_riders or 0):
        yield f"It takes a route from stops with {counted(riders, 'counted boarding')} a day."
    yield row.who_loses
