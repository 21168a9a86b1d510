"""The model, the search and the file formats. Imports neither qgis nor Qt."""
