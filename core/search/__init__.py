"""The default search and the published algorithm."""
