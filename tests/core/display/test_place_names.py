import pytest

from transit_designer.core.display.figures_in_words import duration, percent, rounded, time_of_day
from transit_designer.core.display.place_names import NamesInText, tidy_name


@pytest.mark.parametrize(
    ("name", "tidy"),
    [
        ("W MAIN & S CARROLL (EB)", "W Main & S Carroll"),
        ("ST MARY'S AT 5TH AVE NW - Northbound", "St Mary's at 5th Ave NW"),
        ("MCKEE & O'HARE P&R", "McKee & O'Hare P&R"),
        ("PLAZA DE PÍO XII", "Plaza de Pío XII"),
        ("HOSPITAL", "Hospital"),
        ("8th St & 2nd Ave (Corner NE)", "8th St & 2nd Ave"),
        *((name, name) for name in ("GTC", "A12", "NDSU Hub", "Becerra (Puerto)", "北站", "(EB)")),
    ],
)
def test_a_name_loses_its_capitals_and_its_side_of_the_road(name, tidy):
    assert tidy_name(name) == tidy


def test_only_whole_names_are_tidied_in_a_sentence():
    tidy = NamesInText(["HIGH STREET", "HIGH STREET EAST (WB)", "MARKET"])
    said = "GTFS has HIGH STREET EAST (WB), HIGH STREET and a SUPERMARKET."
    assert tidy(said) == "GTFS has High Street East, High Street and a SUPERMARKET."


def test_figures_read_as_people_write_them():
    assert list(map(rounded, (7, 77_816, 999_700, 24_340_000))) == [
        "7",
        "77,800",
        "1 million",
        "24.3 million",
    ]
    assert list(map(duration, (0.34, 0.99, 2.46))) == ["20 seconds", "1 minute", "2.5 minutes"]
    assert list(map(percent, (0, 1e-4, 0.042, 0.374, 0.999))) == [
        "0%",
        "under 0.1%",
        "4.2%",
        "37%",
        "over 99%",
    ]
    assert time_of_day(24.5 * 3600 + 59) == "00:30"
