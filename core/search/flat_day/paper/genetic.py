"""Step 9 of the paper: a genetic algorithm that lowers passenger time alone."""

from typing import NamedTuple

from ....scoring.call_table import CallTable
from ..candidates import Lines, with_line
from ..context import SearchContext

# A mutation changes up to this many lines, and one more for each so many in the network.
_MUTATED_LINES, _LINES_PER_EXTRA_MUTATION = 3, 4


class Individual(NamedTuple):
    """A network whose lines keep their number and order. `violation` is 0 if feasible."""

    violation: float
    hours: float
    lines: Lines


def minimise_time(context: SearchContext, lines: Lines) -> Lines:
    """The quickest network met in the set number of generations."""
    settings, rng = context.settings, context.rng
    changed = min(
        max(2, round(settings.mutation_share * settings.population)), settings.population - 1
    )
    best = _evaluate(context, lines)
    population = [best] * settings.population
    for _ in range(settings.generations):
        for index in rng.sample(range(len(population)), changed):
            parent = population[index]
            population[index] = _choose_survivor(context, parent, _mutate(context, parent.lines))
        population.sort(key=_fitness)
        best = min(best, population[0], key=_fitness)
        rest = rng.sample(range(len(population) - changed, len(population)), changed)
        for a, b in zip(rest[::2], rest[1::2], strict=False):
            pairs = zip(population[a].lines, population[b].lines, strict=True)
            swapped = [pair[::-1] if rng.random() < 0.5 else pair for pair in pairs]
            for index, child in zip((a, b), zip(*swapped, strict=True), strict=True):
                population[index] = _choose_survivor(context, population[index], child)
        best = min(best, *population, key=_fitness)
    return best.lines


def _fitness(individual: Individual) -> tuple[float, float]:
    return individual.violation, individual.hours


def _evaluate(context: SearchContext, lines: Lines) -> Individual:
    context.stopping.evaluations += 1
    hours, unserved, late = context.evaluator.assigner.assign(CallTable(lines)).totals
    return Individual(
        context.evaluator.uncovered(lines).bit_count() + unserved + late, hours, lines
    )


def _choose_survivor(context: SearchContext, parent: Individual, lines: Lines) -> Individual:
    """The child, unless it is further from feasible than its parent or the run is over."""
    if lines == parent.lines or context.stopping.progress() >= 1:
        return parent
    if context.evaluator.uncovered(lines).bit_count() > parent.violation:
        return parent
    child = _evaluate(context, lines)
    return child if child.violation <= parent.violation else parent


def _mutate(context: SearchContext, lines: Lines) -> Lines:
    """Change a few lines by the moves of the default search, leaving no more uncovered."""
    uncovered = context.evaluator.uncovered(lines)
    most = _MUTATED_LINES + len(lines) // _LINES_PER_EXTRA_MUTATION
    for _ in range(context.rng.randint(1, most)):
        index = context.rng.randrange(len(lines))
        if not lines[index].line.locked and (line := context.moves.mutate(lines[index], uncovered)):
            changed = with_line(lines, index, line)
            if not context.evaluator.uncovered(changed) & ~uncovered:
                lines = changed
    return lines
