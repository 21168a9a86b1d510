"""Transit Designer: a QGIS plugin and command line that design bus networks."""

from typing import Any


def classFactory(iface: Any) -> Any:
    """The entry point that QGIS calls. It imports late, as the command line has no QGIS."""
    from .ui.libraries import UnavailablePlugin, missing_libraries

    missing = missing_libraries()
    if missing:
        return UnavailablePlugin(iface, missing)

    from .plugin import Plugin

    return Plugin(iface)
