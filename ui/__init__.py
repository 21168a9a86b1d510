"""Everything that imports qgis or Qt."""
