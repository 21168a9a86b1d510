"""The names and the icon that QGIS knows the plugin by."""

from pathlib import Path

from qgis.PyQt.QtGui import QIcon

TITLE = "Transit Designer"
# The prefix of the plugin's project entries, user settings and layer properties.
SCOPE = "transit_designer"


def plugin_icon() -> QIcon:
    return QIcon(str(Path(__file__).parents[1] / "resources" / "icons" / "plugin.svg"))
