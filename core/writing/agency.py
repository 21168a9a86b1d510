"""The operator that an exported feed names."""

import re
import zoneinfo
from dataclasses import astuple, dataclass

from ..errors import InputError
from ..model.problem import Problem


@dataclass(frozen=True)
class Agency:
    """GTFS requires all three. The defaults are placeholders, on a domain kept for examples."""

    name: str = "Proposed network"
    url: str = "https://example.org"
    timezone: str = "Etc/UTC"

    @classmethod
    def of(cls, name: str | None, url: str | None, timezone: str | None) -> "Agency":
        """What the user typed, checked, with a placeholder for each blank."""
        name, url, timezone = ((text or "").strip() for text in (name, url, timezone))
        if url and not re.fullmatch(r"https?://[^\s/]+\S*", url):
            raise InputError(
                f"The agency's web address cannot be '{url}'.",
                "Give the whole address, starting with https://.",
            )
        if timezone and not _is_time_zone(timezone):
            raise InputError(
                f"There is no time zone '{timezone}'.",
                "Give a name such as Europe/London or America/Sao_Paulo.",
            )
        return cls(name or cls.name, url or cls.url, timezone or cls.timezone)

    def or_todays(self, problem: Problem) -> "Agency":
        """With what today's feed says in place of each placeholder."""
        todays = problem.week.agency if problem.week else ("", "", "")
        cells = zip(astuple(self), astuple(Agency()), todays, strict=True)
        return Agency(*(own if own != blank else theirs or blank for own, blank, theirs in cells))

    def caution(self) -> str:
        """A sentence that names the placeholders; empty if there are none."""
        words = {"name": "name", "url": "web address", "timezone": "time zone"}
        left = [word for key, word in words.items() if getattr(self, key) == getattr(Agency, key)]
        return f"The feed has a placeholder for the agency's {', '.join(left)}." if left else ""


def _is_time_zone(name: str) -> bool:
    """Windows may have no list of zones, and then only the form is checked."""
    if name in ("UTC", Agency.timezone):
        return True
    known = zoneinfo.available_timezones()
    return bool(re.fullmatch(r"[A-Z]\w+(/[\w+-]+)+", name)) and (not known or name in known)
