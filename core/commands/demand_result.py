"""What the `demand` command gives back. `api` exports it as `Demand`."""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..errors import OutputError
from ..pipeline import DemandEstimate
from ..results.count_check import check_counts, count_json
from ..writing.safe_write import ExistsError, check_all, replacing_all

_FILES = ("demand.csv", "demand.json")
# The pairs that are left out of the table hold at most this share of the trips between them.
_NEGLIGIBLE = 1e-5


def check_demand_folder(folder: Path | str, *, overwrite: bool, inputs: Iterable[Path]) -> None:
    check_all([Path(folder, name) for name in _FILES], overwrite=overwrite, inputs=inputs)


@dataclass(frozen=True, eq=False, repr=False)
class DemandResult:
    """A day's trips between stops. Its methods and `warnings` are public; other fields are not."""

    estimate: DemandEstimate
    warnings: list[str]
    input_files: tuple[Path, ...]

    def __repr__(self) -> str:
        return f"<Demand: {self.estimate.demand.description}>"

    def trips(self) -> Any:
        """What `demand.csv` holds, as a DataFrame. A station goes by its first stop's id."""
        trips = self.estimate.demand.trips
        ids = np.array([station.id for station in self.estimate.stations], dtype=object)
        origins, destinations = np.nonzero(trips > _NEGLIGIBLE * trips.mean())
        ends = {"origin": ids[origins], "destination": ids[destinations]}
        return pd.DataFrame({**ends, "trips": trips[origins, destinations]})

    def to_dict(self) -> dict[str, Any]:
        """What `demand.json` holds."""
        demand, stations = self.estimate.demand, self.estimate.stations
        return {
            "trips": float(demand.trips.sum()),
            "demand_estimated": demand.estimated,
            "demand_description": demand.description,
            "warnings": list(self.warnings),
            "stations": {s.id: [stop.id for stop in s.stops] for s in stations if s.stops[1:]},
            "count_check": count_json(check_counts(self.estimate.counts)),
        }

    def write(self, folder: Path | str, *, overwrite: bool = False) -> list[Path]:
        """Write what the command line writes, all of it or none, and give the files."""
        paths = [Path(folder, name) for name in _FILES]
        try:
            with replacing_all(paths, overwrite=overwrite, inputs=self.input_files) as staging:
                table, summary = (staging / name for name in _FILES)
                self.trips().to_csv(table, index=False, float_format="%.7g")
                summary.write_text(json.dumps(self.to_dict(), indent=1), encoding="utf-8")
        except ExistsError as error:
            raise OutputError(error.cause, "Allow overwrite, or give another folder.") from None
        return paths
