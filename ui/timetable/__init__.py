"""The wide panel under the map: times, interchanges and blocks."""
