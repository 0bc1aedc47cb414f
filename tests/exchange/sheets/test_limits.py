"""Files that are too large, or are not what they claim to be."""

import io
import zipfile

import pytest
from openpyxl.styles import Font

from apps.exchange.sheets.grid import MB
from apps.methods.errors import Invalid
from tests.exchange.sheets.making import as_csv, from_xlsx, read, rows, saved, warned, workbook

SHEET = "Failure mode|S|O|D\nLeak|8|3|4"


def archive(name, megabytes):
    target = io.BytesIO()
    with (
        zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as packed,
        packed.open(name, "w") as entry,
    ):
        for _ in range(megabytes):
            entry.write(bytes(MB))
    return target.getvalue()


def test_more_than_20_mb_is_refused():
    with pytest.raises(Invalid, match="limit of 20 MB"):
        read(b"x" * (20 * MB + 1))


def test_more_than_50_000_rows_are_refused():
    with pytest.raises(Invalid, match="limit of 50,000"):
        read(b"Failure mode,S,O,D\n" + b"Leak,8,3,4\n" * 50_001)


def test_more_than_200_columns_are_refused():
    wide = SHEET + "|x" * 197
    with pytest.raises(Invalid, match="columns than the limit of 200"):
        read(as_csv(wide))
    with pytest.raises(Invalid, match="columns than the limit of 200"):
        from_xlsx(wide)
    assert len(rows(read(as_csv(SHEET + "|x" * 196 + "|" * 500)))) == 1


def test_a_huge_unpacked_size_is_refused():
    with pytest.raises(Invalid, match="limit of 256 MB"):
        read(archive("xl/worksheets/sheet1.xml", 257), "f.xlsx")


def test_a_sheet_formatted_down_to_its_last_row_is_ordinary():
    book = workbook(FMEA=SHEET + "\nLeak|8|3|4" * 29)
    book["FMEA"]["XFD1048576"].font = Font(bold=True)
    assert len(rows(read(saved(book), "f.xlsx"))) == 30


def test_a_stray_cell_far_past_the_limits_is_refused_with_them_named():
    book = workbook(FMEA=SHEET)
    book["FMEA"]["XFD1048576"] = "x"
    with pytest.raises(Invalid, match="50,000 rows and 200 columns"):
        read(saved(book), "f.xlsx")


@pytest.mark.parametrize(
    ("data", "name", "message"),
    [
        (b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "f.xlsx", "password"),
        (saved(workbook(FMEA=SHEET))[:2000], "f.xlsx", "cut short"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "f.xls", "damaged"),
        (as_csv(SHEET), "f.xlsx", "is no workbook"),
        (archive("word/document.xml", 0), "f.xlsx", "not a spreadsheet"),
        (b"%PDF-1.7\n", "f.csv", "not a spreadsheet"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "f.csv", "neither a spreadsheet"),
        (b",,\n \n", "f.csv", "empty"),
    ],
    ids=["password", "truncated", "damaged", "text", "document", "pdf", "picture", "empty"],
)
def test_a_file_that_cannot_be_opened_gets_a_plain_message(data, name, message):
    with pytest.raises(Invalid, match=message):
        read(data, name)


@pytest.mark.parametrize(
    ("data", "name"),
    [(saved(workbook(FMEA=SHEET)), "f.csv"), (as_csv(SHEET), "f.xls")],
    ids=["csv", "xls"],
)
def test_a_mislabelled_file_that_can_be_read_is_read_with_a_warning(data, name):
    document = read(data, name)
    assert rows(document) == [("Leak", 8, 3, 4)]
    assert warned(document, "is named")
