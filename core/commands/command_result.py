"""What a command gives back. `api` exports it as `Result`."""

import json
import logging
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from ..display.headline import Headline
from ..errors import InputError, OutputError
from ..model.feedback import Feedback
from ..model.result import Result
from ..model.stops import LonLat
from ..pipeline import NetworkDetail, appraise_network
from ..results.access_tables import zone_table
from ..results.block_table import block_table
from ..results.changes.as_json import changes_json
from ..results.changes.network import NetworkChanges
from ..results.changes.tables import route_change_table, stop_change_table, street_change_table
from ..results.comparison import baseline
from ..results.impact import Impact
from ..results.result_json import json_lines, result_json
from ..results.week import week_texts
from ..writing.agency import Agency
from ..writing.result_files import table_frame, write_results
from ..writing.safe_write import ExistsError
from . import values

logger = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False, repr=False)
class CommandResult:
    """The networks that a run kept, with one of them picked for the layers and the report.

    The members that docs/reference/python.md lists are public.
    """

    command: str
    run: Result
    index: int
    agency: Agency
    input_files: tuple[Path, ...]
    reach_from: LonLat | None = None
    title: str = ""

    def __repr__(self) -> str:
        network = self.run.networks[self.index]
        return (
            f"<Result of {self.command}: network {self.index} of {len(self.run.networks)}, "
            f"{len(network.lines)} lines, cost {network.cost:,.0f}>"
        )

    @property
    def warnings(self) -> list[str]:
        """What you must know to trust the result."""
        return list(self.run.warnings)

    def pick(self, choice: str | int | None) -> "CommandResult":
        """The same run with another network picked, by a pick's name or its place from 0."""
        return replace(self, index=self.run.pick(choice))

    def to_dict(self) -> dict[str, Any]:
        """What `result.json` holds."""
        detail = self._detail
        stored = result_json(self.run, self.index, detail.appraisal, detail.before, detail.impact)
        return dict(json.loads("".join(json_lines(stored))))

    def write(self, folder: Path | str, *, overwrite: bool = False) -> list[Path]:
        """Write what the command line writes, all of it or none, and give the files."""
        files = self.save(folder, overwrite, feedback := Feedback())
        for note in feedback.warnings:
            logger.warning("%s", note)
        return files

    def save(self, folder: Path | str, overwrite: bool, feedback: Feedback) -> list[Path]:
        """As `write`, telling its progress. It is not public."""
        detail = self._detail
        detail.assess(feedback)
        feedback.stage("Writing the results")
        try:
            return write_results(
                self.run,
                self.index,
                folder,
                overwrite=overwrite,
                inputs=self.input_files,
                feedback=feedback,
                agency=self.agency,
                title=self.title,
                assessed=(detail.appraisal, detail.before, detail.impact),
                reach=self.reach_from and detail.reach_finder.table(self.reach_from),
            )
        except ExistsError as error:
            raise OutputError(error.cause, "Allow overwrite, or give another folder.") from None

    def lines(self) -> Any:
        """The picked network's lines, as a GeoDataFrame in the CRS of the stops."""
        return self._frame("lines")

    def sections(self) -> Any:
        """Its sections from stop to stop with their loads, as a GeoDataFrame."""
        return self._frame("sections")

    def stops(self) -> Any:
        """Its stops with their boardings, as a GeoDataFrame."""
        return self._frame("stops")

    def blocks(self) -> Any:
        """Each bus's trips and empty runs, as a DataFrame with the rows of `blocks.csv`."""
        import pandas

        table = block_table(self._detail.appraisal.days)
        return pandas.DataFrame(table.records(), columns=[field.name for field in table.fields])

    def changes(self, before: "CommandResult | None" = None) -> dict[str, Any]:
        """What changed since the network that `before` picks, or else since today's."""
        return dict(json.loads(json.dumps(changes_json(self._changes(before)))))

    def route_changes(self, before: "CommandResult | None" = None) -> Any:
        """What became of each route, as a GeoDataFrame. `before` is as for `changes`."""
        return table_frame(route_change_table(self._changes(before)), self.run.problem.crs)

    def stop_changes(self, before: "CommandResult | None" = None) -> Any:
        """The stops that gain or lose a bus, as a GeoDataFrame."""
        return table_frame(stop_change_table(self._changes(before)), self.run.problem.crs)

    def street_changes(self, before: "CommandResult | None" = None) -> Any:
        """The streets that gain or lose a bus, as a GeoDataFrame."""
        return table_frame(street_change_table(self._changes(before)), self.run.problem.crs)

    def zones(self) -> Any:
        """The zones, with who is near a bus and what they can reach, as a GeoDataFrame."""
        if (access := self.impact.access) is None:
            raise InputError(
                "This run has no zones with residents or jobs.",
                "Give 'zones', and name their fields with 'residents' or 'jobs'.",
            )
        return table_frame(zone_table(access), self.run.problem.crs)

    def reach(self, lon: float, lat: float) -> Any:
        """Where one can get to from a place, and the area gained and lost, as a GeoDataFrame."""
        try:
            origin = values.lon_lat((lon, lat))
        except values.WrongValueError as error:
            raise InputError(f"{lon!r}, {lat!r} is not a place.", f"Give {error.wanted}.") from None
        return table_frame(self._detail.reach_finder.table(origin), self.run.problem.crs)

    @property
    def impact(self) -> Impact:
        return self._detail.impact

    @property
    def headline(self) -> Headline:
        return self._detail.headline(self.impact)

    @property
    def network_changes(self) -> NetworkChanges | None:
        return self._detail.changes

    @property
    def week_texts(self) -> list[str]:
        return week_texts(self._detail.appraisal, self._detail.before)

    def _changes(self, before: "CommandResult | None") -> NetworkChanges:
        problem, after = self.run.problem, self._detail.appraisal
        if isinstance(before, CommandResult):
            return NetworkChanges.of(problem, before._detail.appraisal, after, before.run.problem)
        if before is not None or self.run.start_kind == "greedy":
            raise InputError(
                "There is no network to compare with.",
                "Give another run's result as 'before', or run with today's feed or lines.",
            )
        return NetworkChanges.of(problem, self._detail.before or after, after)

    @cached_property
    def _detail(self) -> NetworkDetail:
        network = self.run.networks[self.index]
        return appraise_network(self.run, network, baseline(self.run, self.index))

    def _frame(self, name: str) -> Any:
        tables = {table.name: table for table in self._detail.tables()}
        return table_frame(tables[name], self.run.problem.crs)
