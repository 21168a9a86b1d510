"""transitdesigner:design"""

from dataclasses import replace
from typing import Any

from qgis.core import (
    QgsProcessingParameterDefinition,
    QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterString,
)

from ...core.errors import InputError
from ...core.model.result import Picks, Result
from ...core.pipeline import (
    design,
    fingerprint,
    front_table,
    prepare,
    read_front,
    search_longer,
    write_front,
)
from ...core.results.default_costs import DEFAULT_COST_HEADER, default_cost_rows
from ...core.results.levelling_off import levelling_text
from ..screen_text import tr
from .algorithm import Algorithm, AlgorithmRun
from .arguments import advanced, with_help
from .inputs import LIMIT_INPUTS, input_parameters
from .network_outputs import (
    NETWORK_INPUTS,
    add_figures,
    network_parameters,
    write_network,
)
from .outputs import sink
from .settings import setting_parameters, settings_of


class Design(Algorithm):
    def name(self) -> str:
        return "design"

    def displayName(self) -> str:
        return tr("Design a bus network")

    def shortHelpString(self) -> str:
        return tr(
            "Searches for the networks that best trade cost against passenger time, and gives the "
            "lines, sections and stops of one, with its fleet and cost.\n"
            "Stops and roads are enough to start. Without a demand table, trips are estimated from "
            "the zones or the stops. Give today's network as a feed or a line layer to start from "
            "it and to compare with it; its cost is then the budget, unless you set one. With "
            "both, the search starts from the lines and compares with the feed.\n"
            "Settings that are not set come from the settings file, or else are those of an "
            "ordinary city bus, whose prices are placeholders.\n"
            "Cancel ends the search and keeps the best network so far."
        )

    def initAlgorithm(self, configuration: Any = None) -> None:
        super().initAlgorithm(configuration)
        add_figures(self)

    def definitions(self) -> list[QgsProcessingParameterDefinition]:
        groups = ("service", "fleet", "passengers", "limits", "streets", "search", "paper")
        reported = settings_of("access", "sensitivity")
        pick = with_help(
            QgsProcessingParameterString("PICK", tr("Network to give"), optional=True),
            tr(
                "One of {0}, or a network's number in the trade-off table. If unset, the fastest "
                "within the budget where today's timetable is given, and else the balanced one."
            ).format(", ".join(Picks._fields)),
        )
        earlier = with_help(
            QgsProcessingParameterFile("FROM_FRONT", tr("Search longer from"), optional=True),
            tr("A front that was saved by a design with the same data and settings."),
        )
        saved = QgsProcessingParameterFileDestination(
            "OUTPUT_SAVED_FRONT", tr("Front to search longer from"), tr("Fronts (*.front)"),
            None, True, False,
        )  # fmt: skip
        return [
            *input_parameters(*NETWORK_INPUTS, "CARRY_OVER", "LOCKED", *LIMIT_INPUTS),
            *setting_parameters(
                [*settings_of(*groups), *reported],
                prominent=("max_cost", "budget_percent", "max_fleet", "seconds"),
            ),
            pick,
            advanced(earlier),
            *network_parameters(),
            sink("OUTPUT_FRONT", tr("Trade-off table"), "table", by_default=False),
            saved,
        ]

    def carry_out(self, run: AlgorithmRun) -> None:
        choice = (run.arguments.text("PICK") or "").lower().replace("-", "_")
        if choice and choice not in Picks._fields and not choice.isdecimal():
            raise InputError(
                tr("There is no network '{0}' to pick.").format(choice),
                tr("Give {0}, or a number.").format(", ".join(Picks._fields)),
            )
        result = _designed(run)
        last = len(result.networks) - 1
        if choice.isdecimal() and int(choice) > last:
            run.feedback.warn(tr("The networks go up to number {0}, which is given.").format(last))
            choice = str(last)
        index = result.pick(choice or None)
        run.outputs.write("OUTPUT_FRONT", front_table(result, index), "")
        before = None if result.start_kind == "greedy" else result.start
        write_network(run, result, result.networks[index], before, tr("design"))
        if run.outputs.wanted("OUTPUT_SAVED_FRONT"):
            write_front(run.outputs.file("OUTPUT_SAVED_FRONT"), result)
        if verdict := levelling_text(result):
            run.feedback.tell(result.problem.vocabulary(verdict))
        for cells in default_cost_rows(result.default_costs):
            run.feedback.tell(
                "; ".join(map(": ".join, zip(DEFAULT_COST_HEADER, cells, strict=True)))
            )


def _designed(run: AlgorithmRun) -> Result:
    given = run.arguments.path("FROM_FRONT")
    earlier = read_front(given) if given else None
    study = prepare(run.inputs, run.settings, run.feedback)
    if earlier or run.outputs.wanted("OUTPUT_SAVED_FRONT"):
        study = replace(study, fingerprint=fingerprint(run.inputs))
    return search_longer(study, earlier, run.feedback) if earlier else design(study, run.feedback)
