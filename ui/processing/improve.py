"""transitdesigner:improve and transitdesigner:retime"""

from typing import Any

from qgis.core import (
    QgsProcessingOutputNumber,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterFile,
    QgsProcessingParameterNumber,
    QgsProcessingParameterString,
)

from ...core.display.step_cards import step_texts
from ...core.model.result import Result
from ...core.pipeline import MOST_CHANGES, USUAL_CHANGES, improve, prepare, read_redesign, retime
from ...core.results.steps import steps_table
from ..screen_text import tr
from .algorithm import Algorithm, AlgorithmRun
from .arguments import advanced, with_help
from .inputs import LIMIT_INPUTS, input_parameters
from .network_outputs import NETWORK_INPUTS, add_figures, network_parameters, write_network
from .outputs import sink
from .settings import setting_parameters, settings_of


class Improve(Algorithm):
    def name(self) -> str:
        return "improve"

    def displayName(self) -> str:
        return tr("Improve today's network in steps")

    def shortHelpString(self) -> str:
        return tr(
            "Finds the few changes to today's network that are most worth making: first better "
            "minutes, then new headways, then steps that each change at most two routes. You can "
            "stop after any step and be within the budget.\n"
            "Give today's network as a feed or a line layer. Its cost is the budget, unless you "
            "set one; a lower one gives the least harm. The layers hold the last step's network, "
            "and the report has a map of each step.\n"
            "To do without a step, run again with its id among the steps to reject.\n"
            "Cancel keeps the steps that have been found."
        )

    def initAlgorithm(self, configuration: Any = None) -> None:
        super().initAlgorithm(configuration)
        add_figures(self)
        self.addOutput(QgsProcessingOutputNumber("STEP_COUNT", tr("Steps, with the first")))

    def definitions(self) -> list[QgsProcessingParameterDefinition]:
        groups = ("service", "fleet", "passengers", "limits", "streets", "search")
        changes = QgsProcessingParameterNumber(
            "CHANGES",
            tr("Most steps after the first"),
            defaultValue=USUAL_CHANGES,
            minValue=0,
            maxValue=MOST_CHANGES,
        )
        reject = QgsProcessingParameterString("REJECT", tr("Steps to reject"), optional=True)
        redesign = QgsProcessingParameterFile(
            "REDESIGN", tr("Full redesign, for scale"), extension="json", optional=True
        )
        return [
            *input_parameters(*NETWORK_INPUTS, "SERVE", "LOCKED", *LIMIT_INPUTS),
            with_help(
                changes, tr("Each sets new headways, or changes the way of one or two routes.")
            ),
            with_help(reject, tr("Ids from an earlier run, with semicolons between them.")),
            *setting_parameters(
                settings_of(*groups, "access", "sensitivity"),
                prominent=("budget_percent", "max_cost", "max_routes", "seconds"),
            ),
            advanced(
                with_help(
                    redesign,
                    tr("A design's result.json. If unset, a fifth of the time goes to one."),
                )
            ),
            sink("OUTPUT_STEPS", tr("Steps"), "table"),
            *network_parameters(),
        ]

    def search(self, run: AlgorithmRun) -> Result:
        given, changes = run.arguments.path("REDESIGN"), run.arguments.number("CHANGES")
        redesign = read_redesign(given) if given else None
        return improve(
            prepare(run.inputs, run.settings, run.feedback),
            run.feedback,
            USUAL_CHANGES if changes is None else int(changes),
            run.arguments.fields("REJECT"),
            redesign,
        )

    def carry_out(self, run: AlgorithmRun) -> None:
        result = self.search(run)
        table = steps_table(result)
        run.outputs.write("OUTPUT_STEPS", table, "")
        run.outputs.results["STEP_COUNT"] = len(table.rows)
        for text in step_texts(result):
            run.feedback.tell(text)
        write_network(run, result, result.networks[result.pick()], result.start, tr("last step"))


class Retime(Improve):
    def name(self) -> str:
        return "retime"

    def displayName(self) -> str:
        return tr("Retime today's network")

    def shortHelpString(self) -> str:
        return tr(
            "Moves the trips of today's routes to the minutes that save passengers most time. The "
            "routes, their numbers of trips and their timed interchanges stay, and the network "
            "needs no more buses or money.\n"
            "Give today's network as a feed with exact times. The layers hold the retimed network."
        )

    def definitions(self) -> list[QgsProcessingParameterDefinition]:
        of_steps = ("SERVE", "CHANGES", "REJECT", "REDESIGN")
        return [x for x in super().definitions() if x.name() not in of_steps]

    def search(self, run: AlgorithmRun) -> Result:
        return retime(prepare(run.inputs, run.settings, run.feedback), run.feedback)
