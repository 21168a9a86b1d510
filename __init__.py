"""Transit Designer: a QGIS plugin and command line that design bus networks."""
