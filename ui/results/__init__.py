"""The wide panel under the map, and its pages. Those of the timetable are in `ui/timetable`."""
