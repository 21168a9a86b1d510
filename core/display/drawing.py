"""All that a map of one network needs, worked out away from the window's thread."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from ..model.problem import Problem
from ..model.score import Appraisal
from ..results.access_tables import zone_table
from ..results.changes.network import NetworkChanges
from ..results.changes.tables import change_tables
from ..results.fields import ResultTable
from ..results.impact import Impact
from ..results.tables import result_tables
from .change_names import name_tables
from .styles.access_styles import thin_line_style
from .styles.layer_styles import faint_style, gain_style, table_style, terminal_style


@dataclass(frozen=True, eq=False)
class Drawing:
    """The tables by name, and for each view the styles of the layers that it shows."""

    tables: Mapping[str, ResultTable]
    views: Mapping[str, Mapping[str, str]]
    crs: str
    #: Tables that only label the map, with their styles. They are not exported.
    names: Sequence[tuple[ResultTable, str]] = ()

    @classmethod
    def of(
        cls,
        problem: Problem,
        appraisal: Appraisal,
        before: Appraisal | None = None,
        dark: bool = False,
    ) -> "Drawing":
        lines, sections, stops = tables = result_tables(problem, appraisal, before)
        for table in tables:
            table.wkb()  # slow with shapely 1.8, so not left for the window's thread
        stop_style = table_style(stops, dark)
        views = {
            "lines": {"stops": stop_style, "lines": table_style(lines, dark)},
            "loads": {"stops": stop_style, "sections": table_style(sections, dark)},
        }
        if before is not None:
            views["gains"] = {"stops": gain_style(stops, dark), "lines": faint_style(lines, dark)}
        if problem.zones is not None:  # The zones themselves come later, through `with_impact`.
            views["access"] = {"lines": thin_line_style(lines, dark)}
        drawing = cls({table.name: table for table in tables}, views, problem.crs)
        if before is None:
            return drawing
        return drawing.with_changes(NetworkChanges.of(problem, before, appraisal), dark)

    def with_changes(self, changes: NetworkChanges, dark: bool = False) -> "Drawing":
        """With the three tables of changes, in the view "changes"."""
        tables = {table.name: table for table in change_tables(changes)}
        for table in tables.values():
            table.wkb()
        styles = {name: table_style(table, dark) for name, table in tables.items()}
        if "stops" in self.tables:
            styles["stops"] = terminal_style(self.tables["stops"], dark)
        return Drawing({**self.tables, **tables}, {**self.views, "changes": styles}, self.crs)

    def with_names(self, changes: NetworkChanges, dark: bool = False) -> "Drawing":
        """With the names of the stops and streets along the routes that change."""
        if not (changes.before.problem.has_geometry and changes.after.problem.has_geometry):
            return self
        tables = name_tables(changes)
        for table in tables:
            table.wkb()
        return replace(self, names=[(table, table_style(table, dark)) for table in tables])

    def with_table(self, table: ResultTable, view: str, dark: bool = False) -> "Drawing":
        """With one more layer, in a view of its own that has the lines thin above it."""
        table.wkb()
        styles = {table.name: table_style(table, dark)}
        styles["lines"] = thin_line_style(self.tables["lines"], dark)
        return Drawing({**self.tables, table.name: table}, {**self.views, view: styles}, self.crs)

    def with_impact(self, impact: Impact, dark: bool = False) -> "Drawing":
        """With the zones and the view "access", if there are zones."""
        return self.with_table(zone_table(impact.access), "access", dark) if impact.access else self

    def styles(self, layer: str) -> dict[str, str]:
        """A layer's different styles by the name of their view, the usual one first."""
        named: dict[str, str] = {}
        for view, styles in self.views.items():
            if layer in styles and styles[layer] not in named.values():
                named[view] = styles[layer]
        return named
