"""How sure a gain is, and the riders that it may win, in words and as JSON."""

from typing import Any, NamedTuple

from ..scoring.sensitivity.cases import Case, Sensitivity

# A smaller gain is shown as 0.0%, and counts as none.
_LEAST_GAIN_PERCENT = 0.05


class GainRange(NamedTuple):
    """`trips` are a day's, and `elasticity` is that of riders to the mean trip."""

    cases: Sensitivity
    trips: float
    elasticity: float

    @property
    def includes_no_gain(self) -> bool:
        return self.cases.worst.gain_percent < _LEAST_GAIN_PERCENT

    @property
    def span(self) -> str:
        """The change in the mean trip, from the best case to the worst."""
        return f"{change_text(self.cases.best)} to {change_text(self.cases.worst)}"

    @property
    def verdict(self) -> str:
        if not self.includes_no_gain:
            return "It is a gain in every case tried."
        if self.cases.best.gain_percent < _LEAST_GAIN_PERCENT:
            return "There is no gain in any case tried."
        return "That range includes no gain."

    @property
    def text(self) -> str:
        cases = self.cases
        return (
            f"The mean trip is {_in_words(cases.modelled)}. Under other demand, running times and "
            f"weights it is between {_in_words(cases.worst)} and {_in_words(cases.best)}. "
            f"{self.verdict}"
        )

    def riders_percent(self, case: Case) -> float:
        """The change in riders at a constant elasticity to the mean trip."""
        return 100 * ((case.after_min / case.before_min) ** self.elasticity - 1)

    @property
    def riders_text(self) -> str:
        likely, least, most = self._riders()
        trips = float(f"{likely / 100 * self.trips:.2g}")
        return (
            f"As a rough guide, riders change by {_signed(likely)} ({_signed(least)} to "
            f"{_signed(most)}), or about {round(trips):+,} trips a day, at an elasticity of "
            f"{self.elasticity:g} to the mean trip."
        )

    def to_json(self) -> dict[str, Any]:
        cases, (likely, least, most) = self.cases, self._riders()
        return {
            "gain_percent": cases.modelled.gain_percent,
            "least_gain_percent": cases.worst.gain_percent,
            "most_gain_percent": cases.best.gain_percent,
            "includes_no_gain": self.includes_no_gain,
            "sampled": not cases.is_exact,
            "cases": [
                {**case._asdict(), "gain_percent": case.gain_percent}
                for case in (cases.modelled, *cases.others)
            ],
            "riders": {
                "elasticity": float(self.elasticity),
                "change_percent": likely,
                "least_change_percent": least,
                "most_change_percent": most,
                "change_trips": likely / 100 * self.trips,
                "note": self.riders_text,
            },
        }

    def _riders(self) -> list[float]:
        cases = self.cases
        return [self.riders_percent(case) for case in (cases.modelled, cases.worst, cases.best)]


def _signed(percent: float) -> str:
    return f"{round(percent, int(abs(percent) < 1)) + 0:+g}%"


def _in_words(case: Case) -> str:
    return f"{abs(case.gain_percent):.1f}% {'slower' if case.gain_percent < 0 else 'quicker'}"


def change_text(case: Case) -> str:
    """The change in the mean trip, which is below 0 for a gain."""
    return f"{round(-case.gain_percent, 1) + 0:+.1f}%"
