"""The tuning of the published algorithm, beyond `alpha`, `beta` and its other settings."""

from dataclasses import dataclass

from ...checked_params import CheckedParams, count, positive


@dataclass(frozen=True)
class PaperParams(CheckedParams):
    """The paper gives no temperatures, so ours are shares of the first network's cost."""

    #: Both temperatures start here.
    first_temperature: float = positive(0.2)
    #: The run ends when the iteration temperature has fallen to this (Step 6).
    stopping_temperature: float = positive(0.0002)
    #: The cost allowance, as a share of the last network's excess over the least cost.
    allowance_share: float = positive(1 / 3)
    #: Random changes, for each line, to repair a layout that leaves stations uncovered.
    repair_steps_per_line: int = count(20, least=0)
    #: The most lines that a mutation changes in a small network.
    mutated_lines: int = count(3)
    #: It may change one more for each so many lines.
    lines_per_extra_mutation: int = count(4)

    def __post_init__(self) -> None:
        super().__post_init__()
        self.require(
            self.stopping_temperature < self.first_temperature,
            "stopping_temperature must be below first_temperature",
        )
