"""Figures as people write them in a sentence."""

from .periods import DAY_S, clock_text


def rounded(value: float, digits: int = 3) -> str:
    """To so many significant digits, such as "77,800" or "24.3 million"."""
    value = float(f"{value:.{digits}g}")
    for size, word in ((1e9, "billion"), (1e6, "million")):
        if abs(value) >= size:
            return f"{value / size:,g} {word}"
    return f"{value:,.0f}"


def duration(minutes: float) -> str:
    """Such as "40 seconds" or "2.5 minutes"."""
    seconds = max(5 * round(12 * minutes), 5)
    if seconds < 60:
        return f"{seconds} seconds"
    text = f"{round(minutes, 1):g}"
    return "1 minute" if text == "1" else f"{text} minutes"


def percent(share: float) -> str:
    """Whole from 10% up. A share that is neither none nor all never reads as either."""
    if 0 < share < 0.0005:
        return "under 0.1%"
    if 0.995 <= share < 1:
        return "over 99%"
    return f"{round(100 * share, int(share < 0.1)):g}%"


def time_of_day(seconds: float) -> str:
    """The minute that a clock shows. A timetable's 24:30 is the public's 00:30."""
    return clock_text(seconds // 60 * 60 % DAY_S)
