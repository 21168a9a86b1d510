"""Whom a network serves, how sure its gain is, and the reach from a point, as outputs."""

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingOutputNumber,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterPoint,
)

from ...core.errors import InputError
from ...core.pipeline import NetworkDetail
from ...core.results.access_tables import zone_table
from ...core.results.impact import Impact
from ..layers.memory_layers import output_crs
from ..screen_text import tr
from .algorithm import AlgorithmRun
from .arguments import advanced, with_help
from .outputs import sink


def impact_parameters() -> list[QgsProcessingParameterDefinition]:
    origin = QgsProcessingParameterPoint("REACH_FROM", tr("Map the reach from"), optional=True)
    return [
        advanced(with_help(origin, tr("A place, for the layer of where one can get to from it."))),
        sink("OUTPUT_ZONES", tr("Zones served"), "any", by_default=False),
        sink("OUTPUT_REACH", tr("Reach from a place"), "polygon", by_default=False),
    ]


def add_impact_figures(algorithm: QgsProcessingAlgorithm) -> None:
    for name, label in (
        ("LEAST_GAIN_PERCENT", tr("Least gain in the mean trip under other assumptions (%)")),
        ("MOST_GAIN_PERCENT", tr("Most gain in the mean trip under other assumptions (%)")),
        ("RIDERS_CHANGE_PERCENT", tr("Change in riders, as a rough guide (%)")),
    ):
        algorithm.addOutput(QgsProcessingOutputNumber(name, label))


def write_impact(run: AlgorithmRun, detail: NetworkDetail) -> Impact:
    """After Cancel it is worked out only if the zones were asked for."""
    outputs, crs = run.outputs, detail.result.problem.crs
    is_skipped = run.feedback.cancelled() and not outputs.wanted("OUTPUT_ZONES")
    impact = Impact() if is_skipped else detail.assess(run.feedback)
    run.feedback.stage(tr("Writing the results"))
    if impact.access:
        outputs.write("OUTPUT_ZONES", zone_table(impact.access), crs)
    elif outputs.wanted("OUTPUT_ZONES"):
        run.feedback.warn(tr("There is no layer of zones served: no zones have residents or jobs."))
    gain = impact.gain_range
    outputs.results.update(
        LEAST_GAIN_PERCENT=gain and gain.cases.worst.gain_percent,
        MOST_GAIN_PERCENT=gain and gain.cases.best.gain_percent,
        RIDERS_CHANGE_PERCENT=gain and gain.riders_percent(gain.cases.modelled),
    )
    if outputs.wanted("OUTPUT_REACH"):
        try:
            outputs.write("OUTPUT_REACH", detail.reach_finder.table(_origin(run)), crs)
        except InputError as error:  # A wrong place must not cost the network.
            run.feedback.warn(tr("There is no layer of reach. {0}").format(error))
    return impact


def _origin(run: AlgorithmRun) -> tuple[float, float]:
    """In degrees. A point that names no CRS is in the project's, or else in degrees already."""
    given = run.arguments
    if given.value("REACH_FROM") is None:
        raise InputError(tr("No place was given."), tr("Set 'Map the reach from'."))
    point = given.algorithm.parameterAsPoint(
        given.parameters, "REACH_FROM", given.context, output_crs("")
    )
    return point.x(), point.y()
