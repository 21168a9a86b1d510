"""The provider that lists the algorithms in the toolbox, in models and in qgis_process."""

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from ..identity import TITLE, plugin_icon
from .design import Design
from .estimate_demand import EstimateDemand
from .evaluate import Evaluate
from .export_gtfs import ExportGtfs
from .import_gtfs import ImportGtfs
from .improve import Improve, Retime
from .neighbour_graph import NeighbourGraph


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "transitdesigner"

    def name(self) -> str:
        return TITLE

    def icon(self) -> QIcon:
        return plugin_icon()

    def loadAlgorithms(self) -> None:
        for kind in (
            NeighbourGraph,
            EstimateDemand,
            Design,
            Improve,
            Retime,
            Evaluate,
            ImportGtfs,
            ExportGtfs,
        ):
            self.addAlgorithm(kind())
