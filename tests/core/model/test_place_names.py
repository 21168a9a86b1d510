import pytest

from transit_designer.core.model.currency import Currency
from transit_designer.core.model.figures_in_words import duration, percent, rounded, time_of_day
from transit_designer.core.model.place_names import NamesInText, tidy_name
from transit_designer.core.model.wording import counted


@pytest.mark.parametrize(
    ("name", "tidy"),
    [
        ("W MAIN & S CARROLL (EB)", "W Main & S Carroll"),
        ("ST MARY'S AT 5TH AVE NW - Northbound", "St Mary's at 5th Ave NW"),
        ("MCKEE & O'HARE P&R", "McKee & O'Hare P&R"),
        ("PLAZA DE PÍO XII", "Plaza de Pío XII"),
        ("HOSPITAL", "Hospital"),
        ("8th St & 2nd Ave (Corner NE)", "8th St & 2nd Ave"),
        ("Gorham & N Few [WB#1234]", "Gorham & N Few"),
        ("BENSON & SPENARD ESE", "Benson & Spenard"),
        ("Brandon WB at Stratford (Brandon Oaks)", "Brandon at Stratford (Brandon Oaks)"),
        ("NB MAIN ST at 1st AVE", "Main St at 1st Ave"),
        ("NDSU YMCA & CVS CTR NB", "NDSU YMCA & CVS Ctr"),
        ("KADIKÖY İSKELESİ", "Kad\u0131köy İskelesi"),
        ("HAUPTSTRAßE AM MARKT", "Hauptstraße Am Markt"),
        ("SA\u0303O JOSE\u0301", "São José"),
        ("УЛ. ЛЕНИНА", "Ул. Ленина"),
        *(
            (x, x)
            for x in ("ΠΛΑΤΕΙΑ ΣΥΝΤΑΓΜΑΤΟΣ", "JR東京駅 A", "WB Yeats Road", "Elm (Corner Shop)")
        ),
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
    counts = counted(1, "change"), counted(557.3, "trip"), counted(2, "more bus")
    assert counts == ("1 change", "557 trips", "2 more buses")


@pytest.mark.parametrize(
    ("name", "texts"),
    [
        ("usd", ["-$1,235", "+$24.3 million", "$/day"]),
        ("CHF", ["-1,235 CHF", "+24.3 million CHF", "CHF/day"]),
        ("", ["-1,235", "+24.3 million", "per day"]),
    ],
)
def test_a_sum_is_written_in_its_currency(name, texts):
    own = Currency(name)
    assert [own.amount(-1234.6), own.about(24_340_000, signed=True), own.per("day")] == texts
