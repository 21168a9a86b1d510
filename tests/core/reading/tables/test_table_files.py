import datetime
import zipfile

import openpyxl
import pytest

from transit_designer.core.errors import InputError
from transit_designer.core.model.feedback import Feedback
from transit_designer.core.reading import text_files
from transit_designer.core.reading.tables import limits, xlsx_reader
from transit_designer.core.reading.tables.table_files import read_first_rows, read_table


@pytest.fixture
def read(tmp_path):
    def read(data, feedback=None):
        path = tmp_path / "trips.csv"
        path.write_bytes(data if isinstance(data, bytes) else data.encode())
        return read_table(path, feedback).rows

    return read


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32"])
@pytest.mark.parametrize("name", ["東京", "Łódź", "Şişli Üsküdar", "é", "Điện Biên Phủ", "€ ±"])
def test_unicode_is_read_as_it_is(read, encoding, name):
    feedback = Feedback()
    assert read(f"id,name\r\n1,{name}\r\n".encode(encoding), feedback) == (
        ("id", "name"),
        ("1", name),
    )
    assert not feedback.warnings


@pytest.mark.parametrize(
    "names", ["Estación|Peñón", "Hôtel de Ville|L’Opéra", "Größe Straße", "São João", "Café", "É|Ö"]
)
def test_western_european_text_from_windows_is_read_with_a_sample(read, names):
    feedback = Feedback()
    text = "id,name\n" + "".join(f"1,{name}\n" for name in names.split("|"))
    assert [row[1] for row in read(text.encode("cp1252"), feedback)[1:]] == names.split("|")
    assert names.split("|")[0] in feedback.warnings[0]


@pytest.mark.parametrize(
    "text",
    [
        "a;b;c\nA;B;1,5\n",
        "a\tb\tc\rA\tB\t1,5\r",
        'a, b, c\nA, B, "1,5"',
        "sep=|\na|b|c\nA|B|1,5\n\x1a",
        "Trips, by day, 2024\na;b;c\nA;B;1,5\n",
    ],
)
def test_the_delimiter_is_found(read, text):
    assert read(text)[-1] == ("A", "B", "1,5")


@pytest.mark.parametrize(("page", "name"), [("cp1250", "Łódź"), ("cp932", "市役所前、東")])
def test_another_code_page_keeps_its_numbers_and_asks_for_utf_8(read, page, name):
    feedback = Feedback()
    assert read(f"name,n\n{name},12\n".encode(page), feedback)[1][1] == "12"
    assert "save the file as UTF-8" in feedback.warnings[0]


def test_the_start_of_a_large_table_is_not_cut_inside_a_letter(tmp_path):
    (tmp_path / "t.csv").write_text("arrêt,n\n" + f"{'é' * 200},1\n" * 2600, "utf-8")
    assert read_first_rows(tmp_path / "t.csv").rows[0] == ("arrêt", "n")


def test_empty_rows_keep_their_place(read):
    assert read("a,b\n\n1,2\n") == (("a", "b"), (), ("1", "2"))


def test_quotes_may_hold_a_line_break_but_not_swallow_rows(read):
    assert read('id,name\n1,"High\nStreet"\n')[1] == ("1", "High\nStreet")
    assert read('id,name\n1,"Kings" Arms\n')[1] == ("1", "Kings Arms")
    with pytest.raises(InputError, match="row 2 that is never closed"):
        read('id,name\n1,"Kings Arms\n2,Quay\n')


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b" \n", "is empty"),
        (b"\x89PNG\r\n\x1a\n\x01\x02", "not a text file"),
        (b"\xd0\xcf\x11\xe0 old", "Save it as XLSX"),
        (b"PK\x03\x04 cut short", "damaged"),
    ],
)
def test_what_is_no_table_is_refused_by_name(read, data, message):
    with pytest.raises(InputError, match=rf"trips\.csv.*{message}"):
        read(data)


def test_a_missing_file_or_a_folder_is_named(tmp_path):
    with pytest.raises(InputError, match=r"no file .*gone\.csv"):
        read_table(tmp_path / "gone.csv")
    with pytest.raises(InputError, match="cannot be opened"):
        read_table(tmp_path)


def test_tables_past_the_limits_are_refused(read, monkeypatch):
    with pytest.raises(InputError, match="limit of 5,000,000 rows"):
        read(b"1\n" * (limits.MAX_ROWS + 1))
    monkeypatch.setattr(text_files, "MAX_FILE_MB", 1)
    with pytest.raises(InputError, match="limit of 1 MB"):
        read(b"1" * 1_000_001)


def test_a_workbook_keeps_its_cells_in_place(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"] = "Notes"
    book.create_sheet("Old").sheet_state = "hidden"
    book["Old"].append([1, 2])
    book["Old"].append([3, 4])
    sheet = book.create_sheet("Trips")
    sheet["B2"], sheet["C2"], sheet["D2"] = "007", "Café <&>", True
    sheet["B4"], sheet["C4"], sheet["D4"] = 1200, 0.25, datetime.date(2024, 5, 1)
    sheet["B4"].number_format = '#,##0 "daily"'
    sheet["B5"] = "=B4*2"
    book.save(tmp_path / "trips.xlsx")
    feedback = Feedback()
    assert read_table(tmp_path / "trips.xlsx", feedback).rows == (
        (None,) * 4,
        (None, "007", "Café <&>", "TRUE"),
        (None,) * 4,
        (None, 1200, 0.25, "2024-05-01 00:00"),
        (None, "=B4*2", None, None),
    )
    assert "'Trips' was read" in feedback.warnings[0]


def test_a_workbook_that_unpacks_too_far_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(xlsx_reader, "MAX_UNPACKED_MB", 1)
    with zipfile.ZipFile(tmp_path / "big.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", " " * 2_000_000)
    with pytest.raises(InputError, match="unpacks to more than"):
        read_table(tmp_path / "big.xlsx")


@pytest.mark.parametrize("delimiter", ";\t")
def test_the_commas_of_an_unquoted_shape_are_no_delimiters(tmp_path, delimiter):
    rows = (("name", "wkt"), *[("North", "POLYGON ((0 0, 1 0, 1 1, 0 0))")] * 2)
    (tmp_path / "area.csv").write_text("\n".join(map(delimiter.join, rows)))
    assert read_table(tmp_path / "area.csv").rows == rows
