"""What one run of the benchmarks has been asked for, and how it prints."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from statistics import median

from . import instances
from .runs import Job, Outcome, run_all


@dataclass(frozen=True)
class Bench:
    """`share` scales every search time. `jobs` searches that use one thread run side by side.

    `preset` and `one_core` are for the towns. The link instances have their own settings.
    """

    data: Path | None
    seeds: Sequence[int]
    share: float
    jobs: int
    only: Sequence[str] = ()
    preset: str = "operator"
    one_core: bool = False

    @property
    def names(self) -> tuple[str, ...]:
        """The link instances, smallest first."""
        return instances.PUBLIC if self.data else tuple(instances.GENERATED)

    def chosen(self, names: Sequence[str]) -> list[str]:
        return [name for name in names if name in self.only or not self.only]

    @property
    def engines(self) -> tuple[str, ...]:
        return ("numba", "numpy") if find_spec("numba") else ("numpy",)

    def on_one_thread(
        self, names: Sequence[str], seeds: Sequence[int], seconds: float, **settings: object
    ) -> list[list[Outcome]]:
        """For each instance, the outcome with each seed."""
        settings |= {"seconds": seconds * self.share, "threads": 1}
        jobs = [Job(name, settings | {"seed": seed}) for name in names for seed in seeds]
        outcomes = iter(run_all(jobs, self.data, self.jobs))
        return [[next(outcomes) for _ in seeds] for _ in names]

    def in_towns(self, names: Sequence[str], seconds: float) -> Iterable[list[Outcome]]:
        """For each town, the outcome on NumPy with each seed."""
        if self.one_core:
            return self.on_one_thread(
                names, self.seeds, seconds, engine="numpy", preset=self.preset
            )
        return (
            [self.alone(name, seconds, engine="numpy", seed=seed) for seed in self.seeds]
            for name in names
        )

    def alone(self, name: str, seconds: float, **settings: object) -> Outcome:
        """One search of a town, with the machine to itself."""
        usual = {"seconds": seconds * self.share, "seed": self.seeds[0], "preset": self.preset}
        return run_all([Job(name, usual | settings)], self.data, 1)[0]


def spread(values: Iterable[float], digits: int) -> str:
    """The median, with the range if there is one."""
    ordered = sorted(values)
    least, middle, most = (f"{x:.{digits}f}" for x in (ordered[0], median(ordered), ordered[-1]))
    return middle if least == most else f"{middle} ({least} to {most})"


def heading(title: str, *columns: str) -> None:
    print(f"\n## {title}\n")
    row(*columns)
    row(*["---"] * len(columns))


def row(*cells: str) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)
